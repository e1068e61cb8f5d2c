"""What can be gone through, with a variable in place of each member, and what is made of that."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    between,
    ends_of,
    equal,
    forall,
    if_,
    implies,
    lambda_,
    min_if_any,
    not_,
    number,
    parts,
    set_,
    substituted,
    sum_,
)
from approxcheck.prove.formulas.terms import (
    FALSE,
    INT,
    NOTHING,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate.values import (
    alike,
    as_number,
    either,
    list_,
    list_of,
    set_sort,
    unread,
)

_MOST_LISTED = 8


class Step(NamedTuple):
    """A `for` clause, or without a variable an `if` clause."""

    variable: Term | None
    guard: Term


class Strand(NamedTuple):
    """One item for each way to take the steps. If it has an order, each variable counts upwards."""

    steps: tuple[Step, ...]
    item: Term

    def where(self, condition: Term) -> "Strand":
        return Strand((*self.steps, Step(None, condition)), self.item)

    def giving(self, item: Term) -> "Strand":
        return Strand(self.steps, item)

    @property
    def variables(self) -> list[Term]:
        return [x for x, _ in self.steps if x]

    @property
    def guard(self) -> Term:
        return and_(*(guard for _, guard in self.steps))

    def at(self, values: dict[Term, Term]) -> "Strand":
        """A step whose variable gets a value becomes a test."""
        steps = (
            Step(x if x not in values else None, substituted(guard, values))
            for x, guard in self.steps
        )
        return Strand(tuple(steps), substituted(self.item, values))

    def anew(self) -> "Strand":
        """With variables of its own, so that it can be walked inside itself."""
        names = {x: variable(x.sort) for x in self.variables}
        steps = (Step(x and names[x], substituted(guard, names)) for x, guard in self.steps)
        return Strand(tuple(steps), substituted(self.item, names))

    def countable(self) -> "Strand":
        """Many maps stand for one dict, so their number means nothing."""
        if any(x.sort.kind == "map" for x in self.variables):
            raise Untranslatable("counting or listing the members of `functions(...)`")
        return self

    def grouped(self) -> tuple[Term, list[tuple[Term, Term]]]:
        """The tests before any variable, and each variable with all tests up to the next."""
        first, groups = TRUE, list[tuple[Term, Term]]()
        for x, guard in self.steps:
            if x:
                groups.append((x, guard))
            elif groups:
                groups[-1] = groups[-1][0], and_(groups[-1][1], guard)
            else:
                first = and_(first, guard)
        return first, groups


class Stream(tuple[Strand, ...]):
    """Its strands come one after another."""

    def giving(self, change: Callable[[Term], Term]) -> "Stream":
        return Stream(each.giving(change(each.item)) for each in self)


def over(sort: Sort, guard: Callable[[Term], Term]) -> Strand:
    x = variable(sort)
    return Strand((Step(x, guard(x)),), x)


def members(container: Term) -> Stream:
    match container.sort.kind:
        case "set":
            sort = container.sort.parts[0]
            return Stream([over(sort, lambda x: at(container, x))] if sort != NOTHING else [])
        case "dict":
            return members(parts(container)[0])
        case "tuple":
            return Stream(Strand((), each) for each in parts(container))
        case "list":
            start, stop, items = parts(container)
            if start.op == stop.op == "constant" and 0 < stop.data - start.data <= _MOST_LISTED:
                return Stream(
                    Strand((), at(items, number(i))) for i in range(start.data, stop.data)
                )
            if items.sort.parts[1] == NOTHING:
                return Stream()
            return Stream([indexed(container)])
    raise Untranslatable(f"going through this {container.sort.kind}")


def indexed(xs: Term) -> Strand:
    start, stop, items = parts(xs)
    index = over(INT, lambda i: between(start, i, stop))
    return index.giving(at(items, index.item))


def as_plain_list(stream: Stream) -> Term | None:
    """The list of its items, if each has an evident position."""
    if all(strand.guard is TRUE and not strand.variables for strand in stream):
        return list_of([strand.item for strand in stream], NOTHING)
    first, groups = stream[0].grouped()
    if len(stream) == len(groups) == 1 and first is TRUE and (ends := ends_of(*groups[0])):
        return list_(*ends, lambda_(groups[0][0], stream[0].item))
    return None


def under(steps: Sequence[Step], claim: Term) -> Term:
    """That the claim holds for every way to take the steps."""
    for x, guard in reversed(steps):
        claim = forall(x, implies(guard, claim)) if x else implies(guard, claim)
    return claim


def every(stream: Sequence[Strand], holds: Callable[[Term], Term]) -> Term:
    return and_(*(under(each.steps, holds(each.item)) for each in stream))


def some(stream: Sequence[Strand], holds: Callable[[Term], Term] = lambda _: TRUE) -> Term:
    return not_(every(stream, lambda item: not_(holds(item))))


def as_set(stream: Stream, sort: Sort) -> Term:
    x = variable(set_sort(sort).parts[0])
    return set_(x, some(stream, lambda item: equal(*alike(x, item))) if sort != NOTHING else FALSE)


def total(stream: Sequence[Strand]) -> Term:
    def of(strand: Strand) -> Term:
        (first, groups), value = strand.countable().grouped(), as_number(strand.item)
        for x, guard in reversed(groups):
            value = sum_(x, guard, value)
        return if_(first, value, ZERO)

    return add(*map(of, stream))


def _narrowed(strand: Strand) -> Iterator[tuple[Term, Term]]:
    """Each variable, with the guard under which the later steps can be taken too."""
    groups = strand.grouped()[1]
    for depth, (x, guard) in enumerate(groups, 1):
        yield x, and_(guard, not_(under([Step(*each) for each in groups[depth:]], FALSE)))


def least(stream: Stream) -> Term:
    """Of numbers. It means nothing if there are none."""

    def of(strand: Strand) -> Term:
        value = as_number(strand.item)
        for x, guard in reversed(list(_narrowed(strand))):
            value = min_if_any(x, guard, value)
        return value

    best = of(stream[-1]) if stream else ZERO
    for position in reversed(range(len(stream) - 1)):
        own, rest = stream[position], stream[position + 1 :]
        wins = and_(some([own]), implies(some(rest), at_most(of(own), best)))
        best = if_(wins, of(own), best)
    return best


def first(stream: Stream) -> Term:
    """Of a stream with an order. It means nothing if there is no item."""

    def of(strand: Strand) -> Term:
        while strand.variables:
            x, guard = next(_narrowed(strand))
            if x.sort != INT:
                raise Untranslatable("the first of members that have no order")
            strand = strand.at({x: min_if_any(x, guard, x)})
        return strand.item

    found = of(stream[-1]) if stream else unread(NOTHING)
    for strand in reversed(stream[:-1]):
        found = either(some([strand]), of(strand), found)
    return found


def every_two(stream: Stream, holds: Callable[[Term, Term], Term]) -> Term:
    """Of the items at any two different places, for a relation that is symmetric."""
    claims = []
    for position, a in enumerate(stream):
        twin = a.countable().anew()
        apart = not_(and_(*map(equal, a.variables, twin.variables)))
        for b in (twin.where(apart), *(each.anew() for each in stream[position + 1 :])):
            claims.append(under((*a.steps, *b.steps), holds(a.item, b.item)))
    return and_(*claims)
