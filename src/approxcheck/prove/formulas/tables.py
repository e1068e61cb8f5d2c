"""Truth tables, in the bits of an integer. All that is no `and` or `not` is an atom."""

from collections.abc import Sequence
from functools import cache

from approxcheck.prove.formulas.terms import FALSE, Term

MOST_ATOMS = 14


def occurrences(*formulas: Term) -> list[Term]:
    """The atoms, each once for every different conjunction that it is in."""
    found, pending, seen = [], list(formulas), set[Term]()
    for each in pending:
        if each.op == "not" or (each.op == "and" and each not in seen):
            seen.add(each)
            pending += each.args
        elif each.op not in ("and", "constant"):
            found.append(each)
    return found


@cache
def _columns(count: int) -> list[int]:
    return [((1 << (1 << count)) - 1) // ((1 << (1 << i)) + 1) for i in range(count)]


class Tables:
    def __init__(self, atoms: Sequence[Term]) -> None:
        self.everything = (1 << (1 << len(atoms))) - 1
        self.known = {FALSE: 0, **dict(zip(atoms, _columns(len(atoms)), strict=True))}

    def of(self, formula: Term) -> int:
        if formula not in self.known:
            table = self.everything
            for each in formula.args:
                table &= self.of(each)
            self.known[formula] = self.everything ^ table if formula.op == "not" else table
        return self.known[formula]


def is_never_true(formula: Term) -> bool:
    atoms = list(dict.fromkeys(repeated := occurrences(formula)))
    return len(atoms) < len(repeated) and len(atoms) <= MOST_ATOMS and not Tables(atoms).of(formula)
