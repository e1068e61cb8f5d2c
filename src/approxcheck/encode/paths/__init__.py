"""Runs a claim one path at a time, which gives many small formulas in place of a large one."""
