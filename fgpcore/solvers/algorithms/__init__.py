"""Each answers one kind of question by a series of models."""
