"""Tests that at least one mean improved. Private."""
