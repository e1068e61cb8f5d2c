"""Runs a whole claim, following all branches at once, and collects the formulas of its
obligations.
"""
