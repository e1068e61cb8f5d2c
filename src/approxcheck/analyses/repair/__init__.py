"""Conjuncts that make a weak invariant inductive."""
