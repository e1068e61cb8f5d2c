"""Errors, text files and memory. Touches nothing else of approxcheck."""
