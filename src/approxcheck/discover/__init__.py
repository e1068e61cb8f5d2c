"""Finds the invariants and measures that a claim's loops lack.

Nothing here is trusted. What it finds are lines of text, which are put into the spec and then
verified or proved like any that a user writes.
"""
