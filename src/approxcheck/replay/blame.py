"""Drills into a false contract to the part that is false, as pytest does for `assert`."""

import ast
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from inspect import getclosurevars

from approxcheck.errors import TooLarge
from approxcheck.language.source import span_of
from approxcheck.language.tree import (
    Assign,
    Block,
    Helper,
    arguments_of,
    callee_of,
    children,
    free_names,
    is_call_of,
    names_bound,
    number_of,
    text_of,
    type_of,
)
from approxcheck.language.types import BOOL
from approxcheck.replay.machine import Env, Machine
from approxcheck.replay.runtime import Fault, Lazy, Objective
from approxcheck.results import Blame, Frame, Rival
from approxcheck.scenario import State
from approxcheck.values import Concrete


def blame(machine: Machine, node: ast.expr, env: Env, body: Block) -> Blame:
    """`body` is that of the function in which the node stands."""
    try:
        return _Drill(machine, body).into(node, env, False)
    except (Fault, TooLarge):  # Another way to break a tie led elsewhere.
        return Blame((Frame(span_of(node)),))


def _definitions(body: Block) -> dict[str, ast.expr]:
    """The conditions that a function has given a name."""
    found = {}
    for statement in body:
        match statement:
            case Assign([ast.Name(name)], value) if type_of(value) == BOOL:
                found[name] = value
    return found


def _is_joint(node: ast.BoolOp, truth: bool) -> bool:
    """Whether every operand shares the blame, as in a false `or`."""
    return isinstance(node.op, ast.And) == truth


def _only_passes_on(node: ast.expr, truth: bool) -> bool:
    """Whether the node adds nothing to the part of it that is to blame."""
    if isinstance(node, ast.BoolOp):
        return not _is_joint(node, truth)
    return isinstance(node, ast.IfExp | ast.Name) or is_call_of(node, "bool")


class _Drill:
    def __init__(self, machine: Machine, body: Block = ()) -> None:
        self.machine, self.value = machine, machine.evaluate
        self.definitions = _definitions(body)

    def into(self, node: ast.expr, env: Env, truth: bool, bindings: State | None = None) -> Blame:
        """Why the node has this truth value, which is not the one that the contract needs."""
        inner = self._inside(node, env, truth) or Blame((), self._operands(node, env))
        first, *rest = inner.frames or [None]
        if first is None or not _only_passes_on(node, truth):
            first, rest = Frame(span_of(node), truth=truth), list(inner.frames)
        given = {**(bindings or {}), **first.bindings}
        return replace(inner, frames=(replace(first, bindings=given), *rest))

    def _inside(self, node: ast.expr, env: Env, truth: bool) -> Blame | None:
        match node:
            case ast.Name(name) if name in self.definitions:
                meaning = self.definitions.pop(name)
                if self.value(meaning, env) == env[name]:
                    return self.into(meaning, env, truth)
            case ast.BoolOp(_, operands):
                guilty = (each for each in operands if bool(self.value(each, env)) == truth)
                culprit = operands[-1] if _is_joint(node, truth) else next(guilty, None)
                return self.into(culprit, env, truth) if culprit else None
            case ast.IfExp(test, then, otherwise):
                return self.into(then if self.value(test, env) else otherwise, env, truth)
            case ast.UnaryOp(ast.Not(), operand):
                inner = self.into(operand, env, not truth)
                own = (
                    {}
                    if isinstance(operand, ast.Compare) or inner.frames[1:]
                    else self._shown([operand], env)
                )
                return replace(inner, frames=inner.frames[1:], values={**inner.values, **own})
            case ast.Call(_, [operand]) if is_call_of(node, "bool"):
                return self.into(operand, env, truth)
            case ast.Call(_, [xs]) if is_call_of(node, "any" if truth else "all"):
                for result, inner_env, bindings in self._instances(self.value(xs, env)):
                    if bool(self.value(result, inner_env)) == truth:
                        return self.into(result, inner_env, truth, bindings)
            case ast.Call() if isinstance(helper := callee_of(node), Helper):
                given = {name: self.value(each, env) for name, each in arguments_of(node).items()}
                result, inner_env = self.machine.up_to_return(helper, given)
                renamed = {
                    name: given[name]
                    for name, each in arguments_of(node).items()
                    if text_of(each) != name
                }
                inner = _Drill(self.machine, helper.body).into(result, inner_env, truth)
                first, *rest = inner.frames
                words = set(re.findall(r"\w+", first.span.text))
                shown = {name: value for name, value in renamed.items() if name in words}
                return replace(
                    inner, frames=(replace(first, bindings=shown | dict(first.bindings)), *rest)
                )
            case ast.Call(_, [sets]) if is_call_of(node, "disjoint") and not truth:
                members = Counter(member for each in self.value(sets, env) for member in each)
                shared = frozenset(member for member, times in members.items() if times > 1)
                return Blame((), {**self._operands(node, env), "members of several": shared})
            case ast.Call() if is_call_of(node, "minimizes", "maximizes") and not truth:
                self.value(node, env)
                return Blame((), rival=self.rival(self.machine.runtime.objectives[-1]))
        return None

    def _operands(self, node: ast.expr, env: Env) -> State:
        """The values of the node's operands, and of the variables inside those."""
        operands = list(children(node)) or [node]
        names = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
        variables = [each for each in names if each.id in free_names(node)]
        return self._shown([*operands, *variables[:6]], env)

    def _shown(self, nodes: list[ast.expr], env: Env) -> State:
        shown = {}
        for node in nodes:
            if number_of(node) is None and not isinstance(node, ast.Constant | ast.Lambda):
                with suppress(Fault, TooLarge):  # A later link of a chain may never have run.
                    if not isinstance(value := self.value(node, env), Lazy):
                        shown[text_of(node)] = value
        return shown

    def _instances(self, lazy: Concrete) -> Iterator[tuple[ast.expr, Env, State]]:
        """For each item of a generator: its expression, the variables for it, and those bound."""
        if not (isinstance(lazy, Lazy) and lazy.node):
            return
        (node,) = lazy.node
        env = {**lazy.start.__globals__, **getclosurevars(lazy.start).nonlocals}
        names = [name for clause in node.generators for name in names_bound(clause.target)]
        for inner in self._bindings(node.generators, env, lazy.source):
            yield node.elt, inner, {name: inner[name] for name in names}

    def _bindings(
        self, clauses: list[ast.comprehension], env: Env, source: Concrete
    ) -> Iterator[Env]:
        if not clauses:
            yield env
            return
        clause = clauses[0]
        for item in self.machine.runtime.walk(
            self.value(clause.iter, env) if source is None else source
        ):
            inner = dict(env)
            self.machine.bind(clause.target, item, inner)
            if all(self.value(test, inner) for test in clause.ifs):
                yield from self._bindings(clauses[1:], inner, None)

    def rival(self, goal: Objective) -> Rival | None:
        rivals = [
            (self.value(result, inner), bindings)
            for result, inner, bindings in self._instances(goal.among)
        ] or [(each, {}) for each in goal.among]
        if not rivals:
            return None
        value, solution = (min if goal.minimizing else max)(rivals, key=lambda each: each[0])
        return Rival(solution, value, goal.value, goal.within, goal.minimizing)


def best_rival(machine: Machine, goal: Objective) -> Rival | None:
    return _Drill(machine).rival(goal)
