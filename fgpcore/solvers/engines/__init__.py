"""Each takes a model, and gives a checked answer. Only they name HiGHS, Clarabel or SCIP."""
