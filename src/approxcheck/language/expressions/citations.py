"""A lemma as a helper, which says whether its `requires` imply its `ensures`."""

from collections.abc import Iterator
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Expr
from approxcheck.core.source import Span
from approxcheck.core.types import BOOL, Made, Type
from approxcheck.core.walk import reachable
from approxcheck.language.expressions import build, operators


def as_helper(lemma: Definition) -> n.Helper:
    at, types = lemma.span, {name: t.plain(x) for name, x in lemma.parameters.items()}

    def unless(test: Expr, answer: bool) -> n.If:
        leave = (n.Return(build.literal(answer, at), span=at),)
        return n.If(test, (), leave, at, at, (), span=at)

    body: list[n.Statement] = [
        unless(premise, True)
        for name, declared in lemma.parameters.items()
        for premise in _premises(n.Variable(name, type=types[name], span=at), declared)
    ]
    for statement in lemma.with_calls or lemma.body:
        match statement:
            case n.Contract("requires" | "ensures" as word, test):
                body.append(unless(test, word == "requires"))
            case n.Return():
                pass
            case _:
                body.append(statement)
    body.append(n.Return(build.literal(True, at), span=at))
    depth = max((x.helper.depth for x in reachable(*body) if isinstance(x, n.Call)), default=0)
    name = lemma.name.rpartition("::")[2]
    return n.Helper(name, types, {}, BOOL, tuple(body), depth + 1, False, is_lemma=True, span=at)


def _premises(value: Expr, declared: Type) -> Iterator[Expr]:
    """What a parameter's type promises, and the type of an argument does not."""
    at = value.span
    match declared:
        case t.Scalar() if declared in (t.NAT, t.SIZE):
            yield operators.compare([">="], [value, build.literal(0, at)], at)
        case t.SetType(item) | t.ListType(item):
            yield from _of_each(value, item)
        case t.DictType(key, item):
            value = build.made(value, Made.DICT)  # A `Callable` has no members to go through.
            yield from _of_each(value, key)
            yield from _of_each(build.view("values", value, at), item)
            if t.is_total(declared):
                each, clause = build.bound("key", _every(key, at))
                yield _all(operators.compare(["in"], [each, value], at), clause)
        case t.TupleType(items):
            for position, item in enumerate(items):
                yield from _premises(build.part(value, position, at), item)
        case t.OptionalType(inner):
            for premise in _premises(build.present(value), inner):
                either = (build.is_none(value, True, at), premise)
                yield n.Junction("or", either, type=BOOL, span=at)


def _of_each(items: Expr, declared: Type) -> Iterator[Expr]:
    each, clause = build.bound("item", items)
    return (_all(premise, clause) for premise in _premises(each, declared))


def _all(test: Expr, clause: n.Clause) -> Expr:
    return build.apply("all", build.generator(test, clause, at=test.span), type=BOOL, at=test.span)


def _every(type_: Type, at: Span) -> Expr:
    """All values of a type that has finitely many."""
    match type_:
        case t.SortType():
            return n.Elements(type_, type=t.SetType(type_), span=at)
        case t.SetType(item):
            domain = t.StreamType(t.frozen(type_), False, Made.COLLECTION)
            return build.apply("subsets", _every(item, at), type=domain, at=at)
        case t.TupleType(items):
            each = [build.bound(f"part{i}", _every(item, at)) for i, item in enumerate(items)]
            whole = replace(build.tuple_of(*(part for part, _ in each), at=at), type=type_)
            clauses = [clause for _, clause in each]
            return build.generator(whole, *clauses, at=at) if each else build.list_of(whole, at=at)
    return build.list_of(build.literal(False, at), build.literal(True, at), at=at)
