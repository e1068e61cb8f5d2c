"""Finds a small representation for each family of sets, among the inputs and at a loop's head."""
