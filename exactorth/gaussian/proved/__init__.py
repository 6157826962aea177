"""Proved enclosures of normal probabilities, in Arb's ball arithmetic. docs/proofs.md has the argument.

Nothing here calls the quadrature or the kits, and they call nothing here: a fault would have to be made twice.
Functions that return balls work at flint's current precision, and are right at any precision, however low.
"""
