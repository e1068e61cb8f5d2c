"""Symbolic values and containers, and the effects that evaluating them can have."""
