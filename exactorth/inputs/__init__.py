"""From arguments to labelled exact values, and the text of constraints. Private."""
