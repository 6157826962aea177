"""Proofs of table entries, in Arb's ball arithmetic or in integers.

Nothing here calls the laws or the kits that found the entries: a fault would have to be made twice.
"""
