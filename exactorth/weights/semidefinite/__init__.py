"""The weights of the cone of positive semidefinite matrices, which is not a polyhedron."""
