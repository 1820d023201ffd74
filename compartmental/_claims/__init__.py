"""A claim, its verdict and its diagnosis."""
