"""Words, tables and typeset formulas, with users' text kept as text."""
