"""Normal probabilities of cones, by the recursion over faces. Private."""
