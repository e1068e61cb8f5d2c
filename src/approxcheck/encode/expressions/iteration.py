"""Iterating over symbolic values: listing their members, and quantifying over them."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from approxcheck.core import nodes as n
from approxcheck.core.shortcuts import Shortcut
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.symbolic.domains import Domain
from approxcheck.encode.symbolic.values import (
    DictValue,
    Either,
    ListValue,
    Members,
    SetValue,
    Stream,
    Value,
)
from approxcheck.logic.boolean import FALSE, TRUE, all_, and_, any_, forall, implies, not_
from approxcheck.logic.terms import Binder, Term

T = TypeVar("T")
Predicate = Callable[[Value], Term]


class Generator(Stream):
    """A comprehension that has not run. As in Python, its first source is already evaluated."""

    def __init__(self, node: n.Generator, source: Value, env: Env) -> None:
        self.node, self.source, self.env = node, source, env


def members(evaluator: Evaluator, iterable: Value) -> Members:
    """The guarded items, each as often as iterating gives it."""
    kind = type(iterable)
    if kind is Generator or kind is Either:
        return _flat_map(evaluator, iterable, lambda item: [(TRUE, item)])
    if kind is tuple:
        return [(TRUE, item) for item in iterable]
    if kind is DictValue:
        return [(guard, key) for key, (guard, _) in iterable.entries.items()]
    listed: Members = iterable.members
    return listed


def as_set(evaluator: Evaluator, iterable: Value) -> SetValue:
    return iterable if type(iterable) is SetValue else SetValue.of(members(evaluator, iterable))


def visit(
    evaluator: Evaluator, listed: Members, ordered: bool, action: Callable[[Value], T]
) -> list[tuple[Term, T]]:
    """The action's result for each member at which it has one."""
    evaluator.nesting += 1
    try:
        effects = evaluator.effects
        if ordered:
            results = [(guard, effects.under(guard, action, item)) for guard, item in listed]
        else:
            results = effects.in_any_order(listed, action)
    finally:
        evaluator.nesting -= 1
    return [(guard, result) for guard, result in results if result is not None]


def _is_sequence(iterable: Value) -> bool:
    return type(iterable) is ListValue or type(iterable) is tuple


def _filters(evaluator: Evaluator, clause: n.Clause, env: Env) -> Term:
    return (
        evaluator.in_turn(evaluator.truth(test, env) for test in clause.tests)
        if clause.tests
        else TRUE
    )


def _flat_map(evaluator: Evaluator, iterable: Value, expand: Callable[[Value], Members]) -> Members:
    if type(iterable) is Generator:
        return _run_clause(evaluator, iterable, 0, iterable.source, iterable.env, expand)
    if type(iterable) is Either:
        parts = visit(evaluator, iterable.branches, True, lambda x: _flat_map(evaluator, x, expand))
    else:
        parts = visit(evaluator, members(evaluator, iterable), _is_sequence(iterable), expand)
    return [(and_(guard, inner), item) for guard, part in parts for inner, item in part]


def _run_clause(
    evaluator: Evaluator,
    generator: Generator,
    position: int,
    source: Value,
    outer: Env,
    expand: Callable[[Value], Members],
) -> Members:
    node, env = generator.node, dict(outer)
    clause = node.clauses[position]

    def rest() -> Members:
        if position + 1 < len(node.clauses):
            inner = evaluator.value(node.clauses[position + 1].source, env)
            return _run_clause(evaluator, generator, position + 1, inner, env, expand)
        return expand(evaluator.value(node.item, env))

    def each(item: Value) -> Members:
        evaluator.bind(clause.target, item, env)
        if (kept := _filters(evaluator, clause, env)) is TRUE:
            return rest()
        return [(and_(kept, g), x) for g, x in evaluator.effects.under(kept, rest) or ()]

    return [pair for pair in _flat_map(evaluator, source, each) if pair[0] is not FALSE]


class Quantifier:
    """`all(predicate(x) for x in iterable)`, which is the node."""

    def __init__(self, evaluator: Evaluator, stops_early: bool, node: n.Expr | None = None) -> None:
        self.evaluator, self.stops_early = evaluator, stops_early
        self.forks = node is not None and node is evaluator.attacked

    def over(self, iterable: Value, predicate: Predicate) -> Term:
        if type(iterable) is Generator:
            return self._clause(iterable, 0, iterable.source, iterable.env, predicate)
        if type(iterable) is Either:
            return self._listed(iterable.branches, True, lambda x: self.over(x, predicate))
        if isinstance(iterable, Domain) and (lazy := self._unlisted(iterable, predicate)):
            return lazy
        # Meeting a member twice changes nothing here, unless it draws twice.
        if type(iterable) is SetValue and not self.evaluator.chance:
            return self._listed([(g, m) for m, g in iterable.guards.items()], False, predicate)
        return self._listed(members(self.evaluator, iterable), _is_sequence(iterable), predicate)

    def _listed(self, listed: Members, ordered: bool, predicate: Predicate) -> Term:
        evaluator = self.evaluator
        if self.forks and evaluator.forks:
            guards = [guard for guard, _ in listed]
            taken = evaluator.fork([*guards, not_(any_(guards))], one_holds=True)
            return predicate(listed[taken][1]) if taken < len(listed) else TRUE
        if not self.stops_early:
            return all_([implies(g, x) for g, x in visit(evaluator, listed, ordered, predicate)])

        def conditions() -> Iterator[Term]:
            for pair in listed:
                yield from (implies(g, x) for g, x in visit(evaluator, [pair], True, predicate))

        parts: list[Term] = []
        holds = evaluator.in_turn(parts.append(each) or each for each in conditions())  # type: ignore[func-returns-value]
        if ordered and not evaluator.nesting and holds is all_(parts):
            evaluator.conjuncts[holds] = parts
        return holds

    def _unlisted(self, domain: Domain, predicate: Predicate) -> Term | None:
        evaluator = self.evaluator
        is_small = domain.size() <= evaluator.listed_up_to
        if is_small or Shortcut.UNLISTED_DOMAINS not in evaluator.shortcuts:
            return None
        if evaluator.conditions:  # Each member may give a program a row of its own.
            return None
        draws = evaluator.chance.draws if evaluator.chance else []
        drawn_before, priorities = len(draws), evaluator.priorities
        member, variables, is_member = domain.symbolic()
        # A renaming moves a witness that belongs to one member, or to one outcome of the draws.
        features = {} if evaluator.nesting or evaluator.chance else domain.observe(member)
        binder = Binder(tuple(variables), features)
        with evaluator.apart() as inner:
            whole = Quantifier(evaluator, self.stops_early)
            body = whole._listed([(is_member, member)], False, predicate)
        if inner.choices or inner.objectives:  # Each member has its own; one binder cannot say so.
            del draws[drawn_before:]
            evaluator.priorities = priorities
            return None
        evaluator.effects.absorb(inner, binder)
        return forall(binder, body)

    def _clause(
        self,
        generator: Generator,
        position: int,
        source: Value,
        outer: Env,
        predicate: Predicate,
    ) -> Term:
        evaluator, node, env = self.evaluator, generator.node, dict(outer)
        clause = node.clauses[position]

        def rest() -> Term:
            if position + 1 == len(node.clauses):
                return predicate(evaluator.value(node.item, env))
            inner = evaluator.value(node.clauses[position + 1].source, env)
            return self._clause(generator, position + 1, inner, env, predicate)

        def each(item: Value) -> Term:
            evaluator.bind(clause.target, item, env)
            if (kept := _filters(evaluator, clause, env)) is TRUE:
                return rest()
            return implies(kept, evaluator.effects.under(kept, rest) or TRUE)

        return self.over(source, each)
