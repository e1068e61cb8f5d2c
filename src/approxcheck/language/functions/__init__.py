"""Lowers statements, loops, and the functions that they make up: helpers and claims."""
