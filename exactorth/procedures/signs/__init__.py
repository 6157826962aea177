"""Tests that use only the signs of the rows. Private."""
