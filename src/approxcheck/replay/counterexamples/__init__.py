"""Turns a scenario or a user's instance into a run that a report can tell."""
