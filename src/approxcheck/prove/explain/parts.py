"""Finds the smallest part of a contract that stays open, such as one side of an `and`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from approxcheck.core import nodes as n
from approxcheck.core.hazards import means_in
from approxcheck.prove.formulas.terms import Untranslatable
from approxcheck.prove.search import cases
from approxcheck.prove.translate.paths import Goal
from approxcheck.prove.translate.statements import Runner


def open_part(goal: Goal) -> tuple[str | None, Goal]:
    """Its text, unless it is the whole contract, and its goal."""
    parts = list(_parts(goal.test)) if goal.test and not means_in(goal.test) else []
    with suppress(Untranslatable):
        goals = [(text, _goal_for(goal, node)) for text, node in parts if len(parts) > 1]
        left: list[tuple[str | None, Goal]] = [x for x in goals if cases.brisk_proof(x[1]) is None]
        *others, last = left or [(None, goal)]
        # The whole has no proof, so the last part need not be tried if the others have one.
        return next((each for each in others if cases.proof_of(each[1]) is None), last)
    return None, goal


def _goal_for(whole: Goal, part: n.Expr) -> Goal:
    runner = Runner(whole.path.empty)
    claim = runner.test(part, dict(whole.path.env))
    return Goal(whole.path.knowing(*(each.known for each in runner.events)), claim)


def _parts(node: n.Expr) -> Iterator[tuple[str, n.Expr]]:
    """The node is true if all of these are."""
    match node:
        case n.Junction("and", operands):
            yield from (part for each in operands for part in _parts(each))
        case n.Compare(relations, sides) if len(relations) > 1:
            for i, relation in enumerate(relations):
                pair = replace(node, relations=(relation,), sides=sides[i : i + 2])
                yield f"{sides[i].span.text} {relation} {sides[i + 1].span.text}", pair
        case n.Apply("all", (n.Generator(item) as each,)) if item.span.text in node.span.text:
            for text, part in _parts(item):
                narrowed = replace(node, arguments=(replace(each, item=part),))
                own = f"({text})" if ", in " in text else text
                yield node.span.text.replace(item.span.text, own, 1), narrowed
        case n.Call(n.Helper(body=(*first, n.Return(value) as last), in_prelude=False) as helper):
            inner = list(_parts(value)) if not helper.is_lemma else []
            for text, part in inner if len(inner) > 1 else ():
                body = (*first, replace(last, value=part))
                yield (
                    f"{text}, in {node.span.text}",
                    replace(node, helper=replace(helper, body=body)),
                )
            yield from [(node.span.text, node)] if len(inner) < 2 else ()
        case _:
            yield node.span.text, node
