"""Results in; figures, typeset mathematics and reports out."""
