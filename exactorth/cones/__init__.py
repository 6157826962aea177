"""Orthant probabilities, weights, projection, constraints and cells. Private."""
