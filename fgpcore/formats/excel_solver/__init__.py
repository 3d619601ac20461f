"""Models kept in a workbook by Excel Solver or OpenSolver."""
