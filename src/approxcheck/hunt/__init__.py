"""Searches for failures by running a claim. Only the replay can turn a hit into a verdict."""
