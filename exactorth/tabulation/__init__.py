"""Table families, writers and verification. Private: import them from `exactorth`."""
