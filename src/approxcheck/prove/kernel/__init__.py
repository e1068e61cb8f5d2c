"""Checks a proof of a goal. Nothing else decides that a goal is proved. Trusted."""
