"""Turns a claim into goals: formulas that hold if its obligations do, at every size. Trusted."""
