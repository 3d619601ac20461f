"""Problem files in every format, and results as text."""
