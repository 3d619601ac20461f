"""The problem, its preferences, and the crisp problem at one α."""
