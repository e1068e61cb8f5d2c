"""Finds the spec files and claims that a user names, the bundled ones among them."""
