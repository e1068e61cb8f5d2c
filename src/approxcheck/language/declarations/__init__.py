"""Reads the top level of a spec file: its imports, classes, constants and functions."""
