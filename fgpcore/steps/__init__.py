"""What all methods share: optima, limits, memberships, stages and the result."""
