"""Whole documents: the report, the working, templates, and what the command prints."""
