"""Whole documents: the report, the working, and what the command prints."""
