"""One file a method, their table, and `solve`."""
