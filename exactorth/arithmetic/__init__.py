"""Exact reading of numbers, working precision, special functions and roots. Private."""
