"""Optimisation over a crisp region. The only package that names HiGHS, Clarabel or SCIP."""
