"""Drills into a false contract to the part that is false, as pytest does for `assert`."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from inspect import getclosurevars
from typing import TypeVar

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.hazards import means_in
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.types import BOOL
from approxcheck.core.walk import Piece, children, free_names, is_op, names_bound, number_of, within
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.results import Blame, Frame, Rival
from approxcheck.data.scenario import State
from approxcheck.data.values import Concrete
from approxcheck.replay.interpreter.machine import (
    Env,
    Machine,
    generator_variables,
    inside_generator,
)
from approxcheck.replay.operations.runtime import Fault, Lazy, Objective
from approxcheck.replay.operations.sampled import gathered

Node = TypeVar("Node", bound=Piece)


def blame(machine: Machine, node: Expr, env: Env, body: Block) -> Blame:
    """`body` is that of the function in which the node stands."""
    try:
        return _Drill(machine, body).into(node, env, False)
    except (Fault, TooLarge):  # Another way to break a tie led elsewhere.
        return Blame((Frame(node.span),))


def _definitions(body: Block) -> dict[str, Expr]:
    """The conditions that a function has given a name."""
    found = {}
    for statement in body:
        match statement:
            case n.Assign((n.Bind(name),), value) if value.type == BOOL:
                found[name] = value
    return found


def _is_joint(node: n.Junction, truth: bool) -> bool:
    """Whether every operand shares the blame, as in a false `or`."""
    return (node.word == "and") == truth


def _only_passes_on(node: Expr, truth: bool) -> bool:
    """Whether the node adds nothing to the part of it that is to blame."""
    if isinstance(node, n.Junction):
        return not _is_joint(node, truth)
    return isinstance(node, n.Conditional | n.Variable) or is_op(node, "truth")


def _as_written(node: Node) -> Node | Expr:
    """Without what the lowering has put around it."""
    inner = (
        node.arguments[0] if isinstance(node, n.Apply) and is_op(node, "truth", "arrange") else node
    )
    return inner if inner.span == node.span and not isinstance(inner, n.Generator) else node


class _Drill:
    def __init__(self, machine: Machine, body: Block = ()) -> None:
        self.machine, self.value = machine, machine.evaluate
        self.definitions = _definitions(body)

    def into(self, node: Expr, env: Env, truth: bool, bindings: State | None = None) -> Blame:
        """Why the node has this truth value, which is not the one that the contract needs."""
        inner = self._inside(node, env, truth) or Blame((), self._operands(node, env))
        first, *rest = inner.frames or [None]
        if first is None or not _only_passes_on(node, truth):
            first, rest = Frame(node.span, truth=truth), list(inner.frames)
        given = {**(bindings or {}), **first.bindings}
        return replace(inner, frames=(replace(first, bindings=given), *rest))

    def _inside(self, node: Expr, env: Env, truth: bool) -> Blame | None:
        match node:
            case n.Variable(name) if name in self.definitions:
                meaning = self.definitions.pop(name)
                is_hidden = generator_variables(env).keys() & {name, *free_names(meaning)}
                if not is_hidden and self.value(meaning, env) == env[name]:
                    return self.into(meaning, env, truth)
            case n.Junction(_, operands) if _is_joint(node, truth):
                *others, last = (self.into(each, env, truth) for each in operands)
                first = replace(last.frames[0], follows=(*others, *last.frames[0].follows))
                return replace(last, frames=(first, *last.frames[1:]))
            case n.Junction(_, operands):
                guilty = (each for each in operands if bool(self.value(each, env)) == truth)
                culprit = next(guilty, None)
                return self.into(culprit, env, truth) if culprit else None
            case n.Conditional(test, then, otherwise):
                return self.into(then if self.value(test, env) else otherwise, env, truth)
            case n.Apply("not", (operand,)):
                operand = _as_written(operand)
                inner = self.into(operand, env, not truth)
                own = (
                    {}
                    if isinstance(operand, n.Compare) or inner.frames[1:]
                    else self._shown([operand], env)
                )
                return replace(inner, frames=inner.frames[1:], values={**inner.values, **own})
            case n.Apply("truth", (operand,)):
                return self.into(operand, env, truth)
            case n.Apply(op, (xs,)) if op == ("any" if truth else "all"):
                for result, inner_env, bindings in self._instances(self.value(xs, env)):
                    if bool(self.value(result, inner_env)) == truth:
                        return self.into(result, inner_env, truth, bindings)
            case n.Call(helper, arguments) if not (helper.in_prelude or helper.changes):
                given = {name: self.value(each, env) for name, each in arguments.items()}
                result, inner_env = self.machine.up_to_return(helper, given)
                renamed = {
                    name: given[name] for name, each in arguments.items() if each.span.text != name
                }
                inner = _Drill(self.machine, helper.body).into(result, inner_env, truth)
                first, *rest = inner.frames
                words = set(re.findall(r"\w+", first.span.text))
                shown = {name: value for name, value in renamed.items() if name in words}
                return replace(
                    inner, frames=(replace(first, bindings=shown | dict(first.bindings)), *rest)
                )
            case n.Apply("disjoint", (sets,)) if not truth:
                members = Counter(member for each in self.value(sets, env) for member in each)
                shared = frozenset(member for member, times in members.items() if times > 1)
                return Blame((), {**self._operands(node, env), "members of several": shared})
            case n.Apply("minimizes" | "maximizes") if not truth:
                self.value(node, env)
                return Blame((), rival=self.rival(self.machine.runtime.objectives[-1]))
        return None

    def _operands(self, node: Expr, env: Env) -> State:
        """The values of the node's operands, and of the variables inside those."""
        operands = [_as_written(each) for each in children(node)] or [node]
        variables = [
            x for x in within(node) if type(x) is n.Variable and x.name in free_names(node)
        ]
        return self._shown([*operands, *variables[:6]], env)

    def _shown(self, nodes: list[Piece], env: Env) -> State:
        shown = {}
        for node in nodes:
            if number_of(node) is None and not isinstance(node, n.Value | n.Target):
                with suppress(Fault, TooLarge):  # A later link of a chain may never have run.
                    if not isinstance(value := self.value(node, env), Lazy):
                        shown[node.span.text] = value
        return shown

    def _instances(self, lazy: Concrete) -> Iterator[tuple[Expr, Env, State]]:
        """For each item of a generator: its expression, the variables for it, and those bound."""
        if not (isinstance(lazy, Lazy) and lazy.node):
            return
        node = lazy.node
        env = inside_generator(lazy.start.__globals__, dict(getclosurevars(lazy.start).nonlocals))
        names = [name for clause in node.clauses for name in names_bound(clause.target)]
        for inner in self._bindings(node.clauses, env, lazy.source):
            yield node.item, inner, {name: inner[name] for name in names if name[0] != n.HIDDEN}

    def _bindings(self, clauses: tuple[n.Clause, ...], env: Env, source: Concrete) -> Iterator[Env]:
        if not clauses:
            yield env
            return
        clause = clauses[0]
        for item in self.machine.runtime.walk(
            self.value(clause.source, env) if source is None else source
        ):
            self.machine.bind(clause.target, item, bound := dict[str, Concrete]())
            inner = inside_generator(env, bound)
            if all(self.value(test, inner) for test in clause.tests):
                yield from self._bindings(clauses[1:], inner, None)

    def rival(self, goal: Objective) -> Rival | None:
        rivals, rest = gathered(
            (self.value(result, inner), bindings)
            for result, inner, bindings in self._instances(goal.among)
        )
        if not rivals:
            rivals, rest = gathered((each, {}) for each in goal.among)
        if not rivals:
            return None
        value, solution = (min if goal.minimizing else max)(rivals, key=lambda each: each[0])
        if isinstance(goal.among, Lazy) and goal.among.node and means_in(goal.among.node.item):
            for result, inner, bindings in self._instances(goal.among):
                if bindings == solution:
                    self.value(result, inner)  # The report lists the outcomes of the last mean.
                    break
        if isinstance(value, Enclosure) and value.is_open:  # As in `among=[optimum]`.
            value = value.high if goal.minimizing else value.low
            return Rival(solution, value, goal.value, goal.within, goal.minimizing, is_best=False)
        return Rival(solution, value, goal.value, goal.within, goal.minimizing, is_best=not rest)


def best_rival(machine: Machine, goal: Objective) -> Rival | None:
    return _Drill(machine).rival(goal)
