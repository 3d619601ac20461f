"""The crisp model that solvers take, and the readings that make fuzzy rows crisp."""
