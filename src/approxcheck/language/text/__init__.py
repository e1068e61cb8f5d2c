"""Python's own syntax tree, and what can be read off it without types: names, scopes and words."""
