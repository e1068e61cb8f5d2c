"""Puts a spec together from the cells of a notebook."""
