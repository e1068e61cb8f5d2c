"""Runs the core's expressions and statements on concrete values."""
