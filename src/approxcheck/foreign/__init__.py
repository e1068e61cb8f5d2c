"""Runs `@external` functions, which are any Python. Nothing else runs code that is unchecked."""
