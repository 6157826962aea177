"""The tests, sample preparation and the result type. Private: import them from `exactorth`."""
