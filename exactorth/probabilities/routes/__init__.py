"""One file for each way to find the probability of a region."""
