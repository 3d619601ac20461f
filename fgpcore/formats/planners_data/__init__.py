"""Tables as planners keep them, with no model: finding them, and putting them into a problem."""
