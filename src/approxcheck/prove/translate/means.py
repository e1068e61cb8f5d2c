"""The mean of a term over the draws of a leg. The last draw is taken out first.

Each rule here gives the mean exactly, in terms of unknowns whose facts hold whatever the adversary
does. docs/guarantee.md states the rules.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce

from approxcheck.core import nodes as n
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    between,
    combination,
    conjuncts,
    disjuncts,
    equal,
    if_,
    implies,
    inverse,
    less,
    multiply,
    not_,
    number,
    or_,
    set_,
    substituted,
    subtract,
    sum_,
)
from approxcheck.prove.formulas.finiteness import is_finite
from approxcheck.prove.formulas.terms import (
    BINDERS,
    FALSE,
    INT,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    opened,
    subterms,
    variable,
)
from approxcheck.prove.translate.context import Env, Event
from approxcheck.prove.translate.draws import FEW, Choice, Coin, Die, Leg
from approxcheck.prove.translate.streams import Step, Strand, over, total, under
from approxcheck.prove.translate.values import as_number, same, stored

Draw = Coin | Die

_MOST_SPELLED_OUT, _MOST_FACES, _MOST_SINGLE_DRAWS, _MOST_TESTS = 5, 6, 8, 6


def _ways(draw: Draw, keys: Sequence[Term] = ()) -> list[tuple[Strand, Term]]:
    """The values that it can take in a round, with the probability of each."""
    odds = draw.chance if isinstance(draw, Coin) else draw.faces
    odds = substituted(odds, dict(zip(draw.rounds, keys, strict=True)))
    if isinstance(draw, Coin):
        return [(Strand((), TRUE), odds), (Strand((), FALSE), subtract(ONE, odds))]
    if odds.op == "constant" and 0 < odds.data <= _MOST_FACES:
        return [(Strand((), number(i)), inverse(odds)) for i in range(odds.data)]
    return [(over(INT, lambda i: between(ZERO, i, odds)), inverse(odds))]


def _weighted(ways: Sequence[tuple[Strand, Term]], values: Sequence[Term]) -> Term:
    """What a coin's two values have in common is not multiplied."""
    if ways[0][0].item is TRUE:
        return add(values[1], multiply(ways[0][1], subtract(*values)))
    (way, chance), *_ = ways
    if not way.variables:
        return multiply(chance, add(*values))
    return _per_face(total([way.giving(values[0])]), total([way.giving(ONE)]), chance)


def _per_face(value: Term, faces: Term, chance: Term) -> Term:
    """The value times the chance, which cancels the number of faces."""
    if value.op == "add":
        each = (_per_face(x, faces, chance) for x in (ONE, *value.args))
        return combination(zip(value.data, each, strict=True))
    if value.op == "if":
        return if_(value.args[0], *(_per_face(x, faces, chance) for x in value.args[1:]))
    if faces in (factors := list(value.args) if value.op == "multiply" else [value]):
        factors.remove(faces)
        return multiply(*factors)
    return multiply(chance, value)


class Means:
    """All that are taken over one leg meet the same adversary."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        self._copies: dict[tuple[Term, Term, int], Term] = {}
        if sum(type(x) is not Choice and not x.rounds for x in leg.made) > _MOST_SINGLE_DRAWS:
            raise Untranslatable(f"a mean over more than {_MOST_SINGLE_DRAWS} separate draws")

    def of(self, node: n.Expr, env: Env) -> tuple[Term, Term, list[Event]]:
        """The mean, the facts about the unknowns in it, and the node's checks in any outcome."""
        leg, before = self.leg, list(self.leg.made)
        with leg.apart() as events:
            value = as_number(leg.term(node, env | leg.env))
        facts, made = and_(leg.facts, *(each.known for each in events)), leg.made
        later: list[Term] = []
        while made:
            last, leg.made = made.pop(), []
            beside = [x.variable for x in made if type(x) is Choice and x.is_beside(last)]
            if isinstance(last, Coin | Die) and value.free & {last.variable, *later, *beside}:
                if last.rounds:
                    unsettled = {last.variable, *later, *(each.variable for each in made)}
                    with leg.apart() as found:
                        value = _ByLinearity(leg, last, unsettled).mean(
                            value, later + beside, facts
                        )
                    facts = and_(facts, *(each.known for each in found))
                else:
                    value, facts, later = self._by_cases(last, value, facts, later)
            later += [last.variable, *(each.variable for each in leg.made)]
        leg.made = before
        return value, facts, events

    def _by_cases(
        self, draw: Draw, value: Term, facts: Term, later: Sequence[Term]
    ) -> tuple[Term, Term, list[Term]]:
        """A later choice may depend on the draw, so it has a copy for each way that this falls."""
        ways, values, known, copies = _ways(draw), [], [], []
        own = and_(*(x for x in conjuncts(facts) if not x.free.isdisjoint([draw.variable, *later])))
        for position, (way, chance) in enumerate(ways):
            given = {draw.variable: way.item}
            for choice in later:
                sort = Sort("map", (INT, choice.sort)) if way.variables else choice.sort
                copy = self._copies.setdefault((choice, draw.variable, position), variable(sort))
                given[choice] = reduce(at, way.variables, copy)
                copies.append(copy)
            values.append(substituted(value, given))
            is_possible = TRUE if isinstance(draw, Die) else less(ZERO, chance)
            known.append(under(way.steps, implies(is_possible, substituted(own, given))))
        earlier = (each for each in conjuncts(facts) if each not in conjuncts(own))
        return _weighted(ways, values), and_(*earlier, *known), copies


class _ByLinearity:
    """For a draw that a comprehension makes once in each round, independently."""

    def __init__(self, leg: Leg, draw: Draw, unsettled: set[Term]) -> None:
        self.leg, self.draw, self.fallen = leg, draw, draw.variable
        self.unsettled = unsettled  # All draws and choices.

    def mean(self, value: Term, choices: Sequence[Term], facts: Term) -> Term:
        """The `choices` may depend on all of the draws, so they must make no difference."""
        twins = {each: variable(each.sort) for each in choices}
        own = (x for x in conjuncts(facts) if self.fallen not in x.free and x.free & twins.keys())
        both = and_(known := and_(*own), substituted(known, twins))
        if not self._is_the_same(value, twins, both):
            raise Untranslatable("a mean of what is chosen after the draws of a comprehension")
        return self._of(value, 0)

    def _is_the_same(self, value: Term, twins: dict[Term, Term], facts: Term) -> bool:
        if value.free.isdisjoint(twins):
            return True
        if value.op in ("add", "multiply"):
            return all(self._is_the_same(each, twins, facts) for each in value.args)
        if value.op != "sum":
            return self.leg.surely(implies(facts, equal(value, substituted(value, twins))))
        x, guard, term = _without_tests_of(value, set(twins))
        with self.leg.within(Step(x, guard)):
            return self._is_the_same(term, twins, facts)

    def _is_random(self, term: Term) -> bool:
        return self.fallen in term.free

    def _of(self, value: Term, depth: int) -> Term:
        """`depth` counts the draws that have been spelled out."""
        if not self._is_random(value):
            return value
        random = list(filter(self._is_random, value.args))
        match value.op:
            case "add":
                means = (self._of(each, depth) for each in value.args)
                return combination(zip(value.data, (ONE, *means), strict=True))
            case "multiply" if len(random) == 1:
                return multiply(*(self._of(each, depth) for each in value.args))
            case "if" if not self._is_random(test := value.args[0]):
                sides = zip((test, not_(test)), value.args[1:], strict=True)
                return if_(test, *(self._under([Step(None, p)], x, depth) for p, x in sides))
            case "sum":
                return self._term_by_term(value, ONE, depth)
            case "multiply" if summed := next((x for x in random if x.op == "sum"), None):
                others = list(value.args)
                others.remove(summed)
                return self._term_by_term(summed, multiply(*others), depth)
        if depth < _MOST_SPELLED_OUT and (keys := next(self._rounds_read(value), None)):
            ways, rounds = _ways(self.draw, keys), self._rounds_read(value)
            alike = (equal(*two) for each in rounds for two in zip(each, keys, strict=True))
            apart = {x: FALSE for x in alike if x.op == "equal" and self.leg.surely(not_(x))}
            fallen = ((x, substituted(value, self._fallen_as(keys, x.item))) for x, _ in ways)
            given = ((way, substituted(each, apart)) for way, each in fallen)
            return _weighted(ways, [self._under(x.steps, y, depth + 1) for x, y in given])
        if (spelled := self._with_members_named(value)) is not value:
            return self._of(spelled, depth)
        if value.op == "if" and random == [value.args[0]]:
            test, a, b = value.args
            return add(b, multiply(subtract(a, b), self._probability(test, depth)))
        raise Untranslatable("a mean of a term that reads many draws")

    def _under(self, steps: Sequence[Step], value: Term, depth: int) -> Term:
        with self.leg.within(*steps):
            return self._of(value, depth)

    def _term_by_term(self, summed: Term, factor: Term, depth: int) -> Term:
        x, guard, term = _without_tests_of(summed, {self.fallen})
        if not is_finite(x, guard):
            raise Untranslatable("a mean of a sum whose range depends on the draws")
        mean = self._under([Step(x, guard)], multiply(factor, term), depth)
        return sum_(x, guard, min(mean, _by_tests(mean), key=lambda y: len(list(subterms(y)))))

    def _rounds_read(self, value: Term) -> Iterator[list[Term]]:
        """Those that it reads outside all binders, and that the draws do not select."""
        for term in subterms(value, enter=self._is_random):
            table, keys = term, list[Term]()
            while table.op == "at" and len(keys) < len(self.draw.rounds):
                table, keys = table.args[0], [table.args[1], *keys]
            is_lookup = table is self.fallen and len(keys) == len(self.draw.rounds)
            if is_lookup and term.is_closed and not any(map(self._is_random, keys)):
                yield keys

    def _fallen_as(self, keys: Sequence[Term], value: Term) -> dict[Term, Term]:
        """Two rounds that are spelled differently may still be the same one."""

        def with_value(table: Term, keys: Sequence[Term]) -> Term:
            return (
                stored(table, keys[0], with_value(at(table, keys[0]), keys[1:])) if keys else value
            )

        return {self.fallen: with_value(self.fallen, keys)}

    def _with_members_named(self, value: Term) -> Term:
        """A set that it goes through, such as an edge, may be known to have only a few."""
        binders = (x for x in subterms(value) if x.op in BINDERS and self._is_random(x))
        tables = (y.args[0] for x in binders for y in subterms(x) if y.op == "at")
        for members in dict.fromkeys(x for x in tables if x.sort.kind == "set" and x.is_closed):
            x = variable(members.sort.parts[0])
            size = sum_(x, at(members, x), ONE)
            for count in FEW if members.free.isdisjoint(self.unsettled) else ():
                if self.leg.surely(equal(size, number(count))):
                    names = [self.leg.unknown(x.sort) for _ in range(count)]
                    del self.leg.made[-count:]  # No draw has a part in them.
                    named = set_(x, or_(*(equal(x, each) for each in names)))
                    apart = (not_(equal(a, b)) for i, a in enumerate(names) for b in names[:i])
                    self.leg.assume(and_(same(members, named), *apart))
                    return substituted(value, {members: named})
        return value

    def _probability(self, event: Term, depth: int) -> Term:
        """That one of many things happens is no less likely than each, and no likelier than all
        their probabilities together.
        """
        if (settled := and_(*(x for x in conjuncts(event) if not self._is_random(x)))) is not TRUE:
            rest = if_(and_(*filter(self._is_random, conjuncts(event))), ONE, ZERO)
            return self._of(if_(settled, rest, ZERO), depth)
        if not _cases(event) and _cases(not_(event)):
            return subtract(ONE, self._probability(not_(event), depth))
        leg, chance, cases = self.leg, self.leg.unknown(REAL), list[Strand]()
        leg.assume(and_(at_most(ZERO, chance), at_most(chance, ONE)))
        for x, case in _cases(event):
            guard = and_(*(each for each in conjuncts(case) if not self._is_random(each)))
            rest = if_(and_(*filter(self._is_random, conjuncts(case))), ONE, ZERO)
            cases.append(Strand((step := Step(x, guard),), self._under([step], rest, depth)))
            leg.assume(under([step], at_most(cases[-1].item, chance)))
        if cases and all(not x or is_finite(x, guard) for each in cases for x, guard in each.steps):
            with suppress(Untranslatable):
                leg.assume(at_most(chance, total(cases)))
        return chance


def _by_tests(value: Term, most: int = _MOST_TESTS) -> Term:
    """Split by each test in it. The mean of a clause is then seen not to depend on its signs."""
    tests = (
        x.args[0]
        for x in subterms(value, enter=lambda y: y.sort.is_number and y.op not in BINDERS)
        if x.op == "if"
    )
    atoms = (y for x in tests for y in subterms(x, enter=lambda z: z.op in ("and", "not")))
    if not (
        most and (atom := next((x for x in atoms if x.op not in ("and", "not") and x.free), None))
    ):
        return value
    return if_(atom, *(_by_tests(substituted(value, {atom: x}), most - 1) for x in (TRUE, FALSE)))


def _cases(event: Term) -> list[tuple[Term | None, Term]]:
    """The event happens just if one of these does, for some value of its variable."""
    if len(options := disjuncts(event)) > 1:
        return [(None, each) for each in options]
    for each in (x for x in conjuncts(event) if x.op == "exists"):
        x, body = opened(each)
        return [(x, and_(*(body if other is each else other for other in conjuncts(event))))]
    return []


def _without_tests_of(summed: Term, unsettled: set[Term]) -> tuple[Term, Term, Term]:
    """The sum's variable, guard and term, with the tests that read those variables in the term."""
    x, guard, term = opened(summed)
    moved = [each for each in conjuncts(guard) if not each.free.isdisjoint(unsettled)]
    kept = (each for each in conjuncts(guard) if each not in moved)
    return x, and_(*kept), if_(and_(*moved), term, ZERO)
