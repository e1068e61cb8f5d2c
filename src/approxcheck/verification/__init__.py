"""Decides a claim's obligations at every size, in worker processes and within a time limit."""
