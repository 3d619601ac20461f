"""Workbooks and CSV: from bytes to cells, and from cells to a problem."""
