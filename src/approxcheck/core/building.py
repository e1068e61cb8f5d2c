"""Core nodes that an analysis puts together from others. Each takes the place of its first part."""

from collections.abc import Sequence
from fractions import Fraction

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Clause, Expr
from approxcheck.core.source import Span


def constant(value: bool | int | Fraction, at: Span) -> Expr:
    type_ = {bool: t.BOOL, int: t.INT}.get(type(value), t.REAL)
    return n.Value(value, type=type_, span=at)


def applied(op: n.Primitive, *arguments: Expr, type_: t.Type = t.REAL) -> Expr:
    return n.Apply(op, arguments, type=type_, span=arguments[0].span)


def compared(a: Expr, relation: n.Relation, b: Expr) -> Expr:
    return n.Compare((relation,), (a, b), type=t.BOOL, span=a.span)


def conjunction(tests: Sequence[Expr], at: Span) -> Expr:
    if len(tests) < 2:
        return tests[0] if tests else constant(True, at)
    return n.Junction("and", tuple(tests), type=t.BOOL, span=at)


def or_zero(test: Expr, value: Expr) -> Expr:
    return n.Conditional(test, value, constant(0, value.span), type=t.REAL, span=value.span)


def tuple_of(items: Sequence[Expr], at: Span) -> Expr:
    return n.Display(tuple(items), type=t.TupleType(tuple(x.type for x in items)), span=at)


def value_of(pattern: n.Target) -> Expr:
    """What a clause has bound to its target."""
    if isinstance(pattern, n.Bind):
        return n.Variable(pattern.name, type=pattern.type, span=pattern.span)
    assert isinstance(pattern, n.Unpack)
    return tuple_of(list(map(value_of, pattern.parts)), pattern.span)


def generator(item: Expr, clauses: Sequence[Clause]) -> Expr:
    type_ = t.StreamType(item.type, False, t.Made.ITERATOR)
    return n.Generator(item, tuple(clauses), type=type_, span=item.span)


def for_all(clauses: Sequence[Clause], test: Expr) -> Expr:
    return applied("all", generator(test, clauses), type_=t.BOOL) if clauses else test


def only_if(tests: Sequence[Expr], at: Span) -> Clause:
    """A clause that is taken once, if the tests hold."""
    once = tuple_of([constant(0, at)], at)
    return Clause(n.Bind(n.HIDDEN + "once", type=t.INT, span=at), once, tuple(tests))
