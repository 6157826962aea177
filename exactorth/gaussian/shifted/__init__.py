"""Normal and t probabilities of cones when the mean is not zero. docs/probabilities.md has the method."""
