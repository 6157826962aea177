"""One file for each route to the weights of a block of constraints. Private."""
