"""Chi-bar-square weights, and the routes to them. Private."""
