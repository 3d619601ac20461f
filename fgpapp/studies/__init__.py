"""Saved studies, with their rounds, roles and drafts."""
