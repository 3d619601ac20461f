"""The model files of other solvers."""
