"""From the text of a formula to polynomials with fuzzy coefficients."""
