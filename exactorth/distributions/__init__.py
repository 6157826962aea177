"""Null laws. Private: import them from `exactorth`."""
