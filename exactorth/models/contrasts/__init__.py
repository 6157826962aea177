"""Comparisons of several groups. Private: import them from `exactorth`."""
