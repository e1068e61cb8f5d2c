"""Runs a claim's own text in CPython, so that the lowering can be held against it."""
