"""Normal and t probabilities of regions: the plan, and one file for each route. Private."""
