"""Errors, text files, limits and safe printing. Touches nothing else of approxcheck."""
