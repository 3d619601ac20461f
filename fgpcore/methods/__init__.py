"""From a Problem to a Result: the shared steps, and one file a method."""
