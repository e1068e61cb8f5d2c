"""Proves a claim's obligations with no bound on any size."""
