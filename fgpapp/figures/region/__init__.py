"""The feasible region: its shape in two or three dimensions, and its figure."""
