"""The test of variance components: mixed fits, how one lies within another, and their information. Private."""
