"""Formulas to answers. The only importer of z3; owns workers, limits and quantifier loops."""

from approxcheck.basics.errors import ApproxcheckError


class Undecided(ApproxcheckError):
    """The solver gave no usable answer. The message says why."""
