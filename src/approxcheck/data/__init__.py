"""Concrete values, and what users' inputs and our findings are made of. Computes nothing."""
