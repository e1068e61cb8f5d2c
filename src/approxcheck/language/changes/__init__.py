"""Lowers whatever changes a variable or a part of one, and finds the place that it changes."""
