"""Runs a spec in CPython on concrete values. Shares nothing with `encode`, so it catches its bugs."""
