"""What one search aims to break, and how much of the claim it must run for that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.types import StreamType, is_number
from approxcheck.core.walk import (
    Piece,
    assigned_in,
    children,
    done_in,
    free_names,
    ghosts_in,
    is_op,
    objective_calls,
    parts_of,
    reachable,
    statements,
    within,
)

# A few of the items tell something of what these give.
_MONOTONE: tuple[n.Primitive, ...] = (
    "truth", "bag", "min", "max", "minimizes", "maximizes",
    "add", "subtract", "multiply", "divide", "floor_divide",
)  # fmt: skip
_RATIO_WEIGHT = 8


@dataclass(frozen=True)
class Aim:
    contract: n.Contract | None  # Errors count whatever it is.
    body: n.Block
    sampled: frozenset[n.Apply]  # Domains of which the search keeps one member: the rival.
    early: tuple[n.Generator, ...]  # Rivals that depend on the inputs alone.

    def optimum_among(self, sides: Sequence[n.Expr]) -> tuple[str, Sequence[n.Expr]] | None:
        """If one of two sides is a `min` or `max` over the rival: that word, and that side last."""
        named = {
            target.name: each.value
            for each in self.body
            if isinstance(each, n.Assign)
            for target in each.targets
            if isinstance(target, n.Bind)
        }
        for other, side in (sides, sides[::-1]):
            value = named.get(side.name, side) if isinstance(side, n.Variable) else side
            is_best = is_op(value, "min", "max") and is_number(value.type) and is_number(other.type)
            if is_best and isinstance(value, n.Apply) and _domains(value) & self.sampled:
                return value.op, (other, side)
        return None


def targets_of(claim: Definition) -> dict[n.Contract | None, float]:
    """Each with its share of the search. A poor ghost is no failure, so ghosts are left out."""
    goals = [x for x in claim.body if isinstance(x, n.Contract) and x.word == "ensures"]
    proof = [
        each
        for loop in claim.loops
        for each in (*loop.invariants, loop.measure)
        if each and not each.implicit and not ghosts_in(loop, each)
    ]
    shares: dict[n.Contract | None, float] = {
        each: _RATIO_WEIGHT if _has_rivals(claim, each) else 1 for each in goals
    }
    rest = sum(shares.values()) / 3 or 1
    return (shares | {each: rest / len(proof) for each in proof}) or {None: 1}


def _has_rivals(claim: Definition, goal: n.Contract) -> bool:
    return bool(objective_calls(goal) or aim_at(claim, goal, sampling=True).sampled)


def aim_at(claim: Definition, contract: n.Contract | None, sampling: bool) -> Aim:
    body: list[n.Statement] = []
    split = _Split()
    for statement in reversed(claim.body):
        match statement:
            case n.Contract("ensures") if statement is contract and sampling:
                split.visit(statement.test, True)
            case n.Contract("ensures") if statement is not contract:
                continue
            case n.Return(value) if _domains(value) or free_names(value) & _optima(claim):
                continue
            case n.Assign((n.Bind(name),), value) if split.is_only_for_the_goal(name, value):
                if name in split.wanted:
                    split.visit(value, True)
                elif _domains(value):
                    continue
            case _:
                split.close(*(x for each in statements((statement,)) for x in parts_of(each)))
        body.insert(0, statement)
    sampled = frozenset(split.domains - _domains(*split.closed))
    given = set(claim.parameters) - set(assigned_in(claim.body))
    early = (x for x in split.streams if free_names(x) <= given and _domains(x) & sampled)
    in_claim = {x for each in body for part in parts_of(each) for x in within(part, False)}
    return Aim(contract, tuple(body), sampled, tuple(x for x in early if x in in_claim))


def _domains(*roots: n.Statement | Piece) -> set[n.Apply]:
    return {x for x in reachable(*roots) if isinstance(x, n.Apply) and x.op in n.DOMAINS}


def _optima(claim: Definition) -> set[str]:
    costly = (x for x in claim.body if isinstance(x, n.Assign) and is_number(x.value.type))
    return set(assigned_in(tuple(each for each in costly if _domains(each))))


class _Split:
    """Sorts the parts of a goal into those where one member of a domain can refute it, and the
    rest. A wrong guess costs time alone, as the replay does not rely on it.
    """

    def __init__(self) -> None:
        self.domains: set[n.Apply] = set()
        self.streams: list[n.Generator] = []
        self.closed: list[Piece] = []
        self.wanted: set[str] = set()
        self._needed: set[str] = set()
        self._entered: set[n.Helper] = set()

    def is_only_for_the_goal(self, name: str, value: n.Expr) -> bool:
        is_measure = is_number(value.type) or isinstance(value.type, StreamType)
        is_unread = name not in self.wanted
        return name not in self._needed and not done_in(value) and (is_measure or is_unread)

    def close(self, *parts: Piece) -> None:
        self.closed += parts
        self._needed.update(*map(free_names, parts))

    def visit(self, node: Piece, truth: bool) -> None:
        for inner, inner_truth in self._open_parts(node, truth):
            self.visit(inner, inner_truth)

    def _open_parts(self, node: Piece, truth: bool) -> Iterator[tuple[Piece, bool]]:
        match node:
            case n.Variable(name):
                self.wanted.add(name)
            case n.Apply(op, arguments) if op in n.DOMAINS:
                self.domains.add(node)
                self.close(*arguments)
            case n.Apply("not", (operand,)):
                yield operand, not truth
            case n.Generator(item, clauses):
                self.streams.append(node)
                self.close(*(test for clause in clauses for test in clause.tests))
                yield from ((each, truth) for each in (item, *(x.source for x in clauses)))
            case n.Call(helper, arguments) if helper not in self._entered:
                self._entered.add(helper)
                inner = (x for each in statements(helper.body) for x in parts_of(each))
                yield from ((each, truth) for each in (*arguments.values(), *inner))
            case n.Junction() | n.Compare() | n.Conditional() | n.Call():
                yield from ((each, truth) for each in children(node))
            case n.Apply(_, arguments) if is_op(node, *_MONOTONE, "all" if truth else "any"):
                yield from ((each, truth) for each in arguments)
            case n.Display(items):
                yield from ((each, truth) for each in items)
            case _:
                self.close(node)
