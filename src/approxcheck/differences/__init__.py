"""Finds where CPython would give a spec another meaning than approxcheck does."""
