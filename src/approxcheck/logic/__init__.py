"""Formulas as shared, constant-folding terms. Knows neither specs nor solvers."""
