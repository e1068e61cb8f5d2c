"""Evaluates expressions on symbolic values. Each primitive of the core has a rule here."""
