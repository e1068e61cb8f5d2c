"""Errors, text files and safe printing. Touches nothing else of approxcheck."""
