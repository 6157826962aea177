"""Covariances, constraints and projection. Private."""
