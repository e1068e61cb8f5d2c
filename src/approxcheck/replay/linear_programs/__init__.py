"""Solves linear programs exactly."""
