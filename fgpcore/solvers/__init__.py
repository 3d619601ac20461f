"""Optimisation over a crisp region. The only package that names HiGHS or SCIP."""
