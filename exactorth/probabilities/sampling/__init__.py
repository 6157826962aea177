"""Importance sampling on scrambled Sobol points, for regions past the limits of every other route."""
