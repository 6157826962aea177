"""The classical laws of equal groups, by quadrature: at points in `laws`, whole in `curves`, under t in `quantiles`.

Arb's balls serve here only as fast long floats. The proofs of these laws, in `proved/groups.py`, take another way.
"""
