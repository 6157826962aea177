"""Tests that speak of each endpoint. Private."""
