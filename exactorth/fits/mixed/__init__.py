"""The random effects of a mixed model."""
