"""Runs a claim while it watches the contracts, and says why one is false."""
