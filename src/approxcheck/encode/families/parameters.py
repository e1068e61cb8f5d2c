"""Any input of a claim, at one size."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import TypeGuard

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_fail
from approxcheck.core.nodes import Expr
from approxcheck.core.types import SIZE, DictType, ListType, Made, SetType, Type, may_be
from approxcheck.core.walk import free_names, reachable, within
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.families import confinement
from approxcheck.encode.symbolic.arbitrary import Arbitrary
from approxcheck.encode.symbolic.values import ListValue, Value
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import all_
from approxcheck.logic.comparison import at_most
from approxcheck.logic.terms import Term


def any_inputs(
    evaluator: Evaluator, claim: Definition, is_impossible: Callable[[Term], bool]
) -> Env:
    made, sizes = Arbitrary(evaluator.universe, all_keys=True), evaluator.universe.sizes

    def any_value(name: str, type_: Type) -> Value:
        if type_ == SIZE:
            return number(sizes[claim.sized_by[name]])
        if isinstance(type_, ListType):
            return made.value(type_, name, ListValue.of([None] * sizes[claim.sized_by[name]]))
        is_family = isinstance(type_, SetType) or may_be(type_, Made.PARTIAL)
        if is_family and (member := confinement.worth_probing(evaluator, type_)):
            assert isinstance(type_, SetType | DictType)
            sure, alone = _sure_conditions(claim, name)
            if isinstance(type_, SetType) and is_impossible(
                confinement.Prober(evaluator, sure, {}, name, member).overlap()
            ):
                return made.disjoint_family(type_, name)
            prober = confinement.Prober(evaluator, [*sure, *alone], {}, name, member)
            if small := prober.small_members(is_impossible):
                return made.subfamily(type_, name, small)
        return made.value(type_, name)

    inputs = {name: any_value(name, type_) for name, type_ in claim.parameters.items()}
    evaluator.effects.assume(made.well_formed)
    for name in sorted(evaluator.unseen.falling):
        numbers = [item for _, item in inputs[name].members]
        evaluator.effects.assume(all_(at_most(later, x) for x, later in pairwise(numbers)))
    return inputs


def _sure_conditions(claim: Definition, name: str) -> tuple[list[Expr], list[Expr]]:
    """The first preconditions on a parameter, up to one that can fail; and what that one asks of
    each member alone. An input that they rule out must not be needed to show an error in them.
    """
    conditions: list[Expr] = []
    for statement in claim.body:
        if not (isinstance(statement, n.Contract) and statement.word == "requires"):
            break
        for part in _conjuncts(statement.test):
            if conditions or name in free_names(part):
                if _is_risky(part):
                    alone = [] if conditions else _of_each_member(part, name)
                    return conditions + _start_of_helper(part), alone
                conditions.append(part)
    return conditions, []


def _is_risky(*tests: Expr) -> bool:
    """Whether they can raise an error, or never end."""
    return can_fail(*tests) or any(
        isinstance(each, n.While) or (isinstance(each, n.Call) and each.helper.is_recursive)
        for each in reachable(*tests)
    )


def _conjuncts(test: Expr) -> tuple[Expr, ...]:
    return test.operands if isinstance(test, n.Junction) and test.word == "and" else (test,)


def _start_of_helper(test: Expr) -> list[Expr]:
    match test:
        case n.Call(n.Helper(body=(n.Return(result) as end,)) as helper, arguments):
            if not _is_risky(first := _conjuncts(result)[0], *arguments.values()):
                return [replace(test, helper=replace(helper, body=(replace(end, value=first),)))]
    return []


def _of_each_member(test: Expr, name: str) -> list[Expr]:
    """Of `all(len(e) == 2 and w[e] > 0 for e in E)`, the first half. Without the members that
    break it, the second half raises the same errors, as it reads no other member.
    """
    match test:
        case n.Apply("all", (n.Generator(item, (n.Clause(n.Bind(x), n.Variable(of), ()),)) as xs,)):
            first, inside = _conjuncts(item)[0], within(item)
            reads = [each for each in inside if isinstance(each, n.Variable) and each.name == name]
            own = [each.container for each in inside if _is_at(each, x)]
            is_flat = not any(isinstance(each, n.Generator | n.Do) for each in inside)
            if of == name and set(reads) <= set(own if is_flat else ()) and not _is_risky(first):
                return [replace(test, arguments=(replace(xs, item=first),))]
    return []


def _is_at(node: object, key: str) -> TypeGuard[n.Index]:
    return (
        isinstance(node, n.Index) and isinstance(node.index, n.Variable) and node.index.name == key
    )
