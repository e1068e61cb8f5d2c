"""Cuts sets into the regions of their Venn diagram. A single member is a region of its own."""

from collections.abc import Iterator, Sequence

from approxcheck.prove.algebra import and_, equal, not_, subtract
from approxcheck.prove.terms import FALSE, INT, ONE, TRUE, Term, subterms

_MOST_ATOMS = 12
_MOST_POINTS = 5


def divided(x: Term, guards: Sequence[Term], most: int) -> dict[Term, list[Term]]:
    """The regions inside each guard, for as many as fit in so many regions. The first go first."""
    chosen: list[Term] = []
    for guard in guards:
        if (diagram := _Diagram(x, [*chosen, guard])).fits(most):
            chosen.append(guard)
    diagram = _Diagram(x, chosen)
    inner = {guard: list(diagram.inside(guard)) for guard in chosen}
    return {guard: regions for guard, regions in inner.items() if regions != [guard]}


def _atoms(*guards: Term) -> list[Term]:
    found = subterms(*guards, enter=lambda term: term.op in ("and", "not"))
    return [each for each in found if each.op not in ("and", "not", "constant")]


def _point(x: Term, atom: Term) -> Term | None:
    others = [each for each in atom.args if each is not x] if atom.op == "equal" else []
    return others[0] if len(others) == 1 and x not in others[0].free else None


class _Diagram:
    """A guard is a truth table over the atoms, held in the bits of an integer."""

    def __init__(self, x: Term, guards: Sequence[Term]) -> None:
        self.x, self.guards = x, guards
        atoms = _atoms(*guards)
        self.atoms = [each for each in atoms if not _point(x, each)]
        ends = [y for each in atoms if each.op == "at_most" for y in each.args if x not in y.free]
        gaps = [a for a in ends for b in ends if x.sort == INT and subtract(b, a) is ONE]
        self.points = list(dict.fromkeys([*filter(None, (_point(x, y) for y in atoms)), *gaps]))
        self.regions: list[tuple[int, Term]] = []
        if len(self.atoms) <= _MOST_ATOMS:
            self.everything = (1 << (1 << len(self.atoms))) - 1
            self._cut()

    def fits(self, most: int) -> bool:
        is_small = len(self.atoms) <= _MOST_ATOMS and len(self.points) <= _MOST_POINTS
        return is_small and len(self.regions) <= most

    def _table(self, guard: Term) -> int:
        if guard.op == "not":
            return self.everything ^ self._table(guard.args[0])
        if guard.op == "and" or guard is TRUE:
            table = self.everything
            for each in guard.args:
                table &= self._table(each)
            return table
        if guard is FALSE or guard not in self.atoms:
            return 0
        return self.everything // ((1 << (1 << self.atoms.index(guard))) + 1)

    def _cut(self) -> None:
        self.regions = [(self.everything, TRUE)]
        for guard in self.guards:
            table, before, self.regions = self._table(guard), self.regions, []
            for own, region in before:
                if own & table and own & ~table:
                    self.regions.append((own & table, and_(region, guard)))
                    self.regions.append((own & ~table, and_(region, not_(guard))))
                else:
                    self.regions.append((own, region))

    def inside(self, guard: Term) -> Iterator[Term]:
        elsewhere, table = TRUE, self._table(guard)
        for is_here in (equal(self.x, point) for point in self.points):
            yield and_(is_here, elsewhere, guard)
            elsewhere = and_(elsewhere, not_(is_here))
        yield from (and_(region, elsewhere) for own, region in self.regions if own & table)
