"""Cuts sets into the regions of their Venn diagram. A single member is a region of its own."""

from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import and_, equal, not_, or_, subtract
from approxcheck.prove.formulas.tables import MOST_ATOMS, Tables, occurrences
from approxcheck.prove.formulas.terms import INT, ONE, TRUE, Term

_MOST_POINTS = 5


class Cut(NamedTuple):
    whole: Term
    one: Term
    other: Term


class Diagram:
    """Of as many guards as fit in so many regions: the first, and those most like it."""

    def __init__(self, x: Term, guards: Sequence[Term], most: int) -> None:
        self.x, self.guards = x, list[Term]()
        waiting = list(guards)
        while waiting:
            known = set(occurrences(*self.guards))
            guard = min(waiting, key=lambda each: _strangeness(each, known))
            waiting.remove(guard)
            if self._draw([*self.guards, guard]) and len(self.regions) <= most + 1:
                self.guards.append(guard)
        self._draw(self.guards)

    def _draw(self, guards: Sequence[Term]) -> bool:
        x, atoms = self.x, list(dict.fromkeys(occurrences(*guards)))
        ends = [y for each in atoms if each.op == "at_most" for y in each.args if x not in y.free]
        gaps = [equal(x, a) for a in ends for b in ends if x.sort == INT and subtract(b, a) is ONE]
        points = list(dict.fromkeys([*(each for each in atoms if _is_point(x, each)), *gaps]))
        atoms = list(dict.fromkeys([*atoms, *points]))
        if len(atoms) > MOST_ATOMS or len(points) > _MOST_POINTS:
            return False
        self.tables, self.cuts = Tables(atoms), list[Cut]()
        self.regions = [and_(*map(not_, points))]
        for position, guard in enumerate(guards):
            outside = and_(*map(not_, guards[:position]))
            self.regions = [
                part
                for region in self.regions
                for part in self._cut(region, guard, bool(self.tables.of(and_(region, outside))))
            ]
            self._assemble(guard, points)
        return True

    def _cut(self, region: Term, guard: Term, is_outside: bool) -> Iterator[Term]:
        parts = and_(region, guard), and_(region, not_(guard))
        if not all(map(self.tables.of, parts)):
            yield region
            return
        self.cuts += [Cut(region, *parts)] * (not is_outside)
        yield from parts

    def _assemble(self, guard: Term, points: Sequence[Term]) -> None:
        rest = guard
        for point in points:
            self.cuts.append(Cut(rest, and_(point, rest), rest := and_(rest, not_(point))))
        inside = [each for each in self.regions if self.tables.of(and_(each, guard))]
        if inside != [rest]:
            while len(inside) > 1:
                self.cuts.append(Cut(rest, inside.pop(), rest := or_(*inside)))
            if rest not in inside:
                self.cuts.append(Cut(rest, or_(*inside), not_(TRUE)))


def _is_point(x: Term, atom: Term) -> bool:
    return atom.op == "equal" and x in atom.args and any(x not in y.free for y in atom.args)


def _strangeness(guard: Term, known: Set[Term]) -> int:
    atoms = set(occurrences(guard))
    return 0 if atoms <= known else 2 if atoms.isdisjoint(known) else 1
