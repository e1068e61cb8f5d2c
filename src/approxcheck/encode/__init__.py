"""A claim at one size to formulas, and a model back to values."""
