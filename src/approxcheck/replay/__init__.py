"""Runs a spec in CPython. Shares nothing with `encode`, so that it can catch its bugs."""
