"""Lowers the expressions that change nothing, and gives each its type."""
