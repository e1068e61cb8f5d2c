"""Follows numbers through an `@external` function, to learn for which inputs a run is the same."""
