"""Errors and text files. Touches nothing else of approxcheck."""
