"""Choosing among hypotheses of order, by an information criterion or by Bayes factors."""
