"""Samplers, simulation and exact power. Private: import them from `exactorth`."""
