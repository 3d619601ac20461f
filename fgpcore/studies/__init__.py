"""Saved studies, their rounds and roles, and solves in the background."""
