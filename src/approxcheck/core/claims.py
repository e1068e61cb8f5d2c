"""A claim: an algorithm or a lemma, with its bounds and the verdict that it expects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from approxcheck.core.hazards import calls_external, chooses_here, draws_in, means_in, ordered_sorts
from approxcheck.core.nodes import Bind, Block, Contract, If, Loop, While, shown
from approxcheck.core.source import Source, Span
from approxcheck.core.types import Type
from approxcheck.core.walk import assigned_in, is_op, parts_of, reachable, statements, within

MAX_BOUND = 1000
VERDICTS = ("verified", "failed", "vacuous", "unknown")


class Share(NamedTuple):
    """How much of a loop's margin a later one borrows. `obligations/means` explains both words."""

    margin: int  # Its position among those of the loop.
    weight: int | Fraction = 1
    factor: int | None = None  # Its position among the factors in the later margin.


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    function: str  # Its own, or that of the claim of which it is a variant.
    kind: Literal["algorithm", "lemma"]
    doc: str
    parameters: Mapping[str, Type]
    bounds: Mapping[str, int]
    sized_by: Mapping[str, str]  # For each list or `Size` parameter, the bound that it takes.
    expected: str
    body: Block
    scope: Mapping[str, Type]  # The variables defined at the end.
    span: Span
    module: Any = field(repr=False)  # The top level of its file, which only `language` reads.
    sources: tuple[Source, ...] = field(repr=False)
    # The `int` and `Nat` parameters that have a bound. Among `parameters`, each is a `Size`.
    bounded_numbers: Mapping[str, Type] = field(default_factory=dict)
    dropped: tuple[str, ...] = ()  # The labels of the invariants that it goes without.
    whole: "Definition | None" = field(default=None, repr=False)  # The claim with them all.
    # If `body` has helpers in the place of their calls: the body with the calls.
    with_calls: Block | None = field(default=None, repr=False)
    allows_external: bool = False  # The user has agreed that foreign code may run.
    # For each margin, by its contract and its position there. `verification/shares` finds them.
    shares: Mapping[tuple[Span, int], tuple[Share, ...]] | None = None

    @property
    def sorts(self) -> list[str]:
        return [name for name in self.bounds if name not in self.sized_by]

    @cached_property
    def ordered(self) -> set[str]:
        return set(self.sorts) if self.has_external else ordered_sorts(*self.body)

    @cached_property
    def has_external(self) -> bool:
        return calls_external(*self.body)

    @cached_property
    def premises(self) -> Block:
        """The start of the body, up to its last `requires`."""
        ends = (i for i, x in enumerate(self.body, 1) if getattr(x, "word", "") == "requires")
        return self.body[: max(ends, default=0)]

    @cached_property
    def unassigned_inputs(self) -> list[str]:
        """Those that the premises leave as they were given."""
        return [name for name in self.parameters if name not in assigned_in(self.premises)]

    @cached_property
    def draws(self) -> bool:
        return draws_in(*self.body)

    @cached_property
    def has_means(self) -> bool:
        return bool(means_in(*self.body))

    @cached_property
    def has_priorities(self) -> bool:
        return any(is_op(each, "priority") for each in reachable(*self.body))

    @cached_property
    def has_paths(self) -> bool:
        """Whether its runs can be followed one path at a time, and may differ in their paths."""
        if self.has_means or self.has_external or self.has_priorities:
            return False
        if any(loop.invariants or loop.measure for loop in self.loops):
            return False
        work = (each for each in self.body[len(self.premises) :] if not isinstance(each, Contract))
        return any(
            isinstance(each, Loop | If) or chooses_here(each) or is_op(each, "sorted", "sorted_by")
            for each in reachable(*work)
        )

    @property
    def loops(self) -> list[While]:
        return [each for each in statements(self.body) if isinstance(each, While)]

    @property
    def variable_types(self) -> dict[str, Type]:
        """Of each variable, at its last loop or at the end if it has several in turn."""
        every = list(statements(self.body))
        targets = (x for each in every for part in parts_of(each) for x in within(part, False))
        types = {each.name: each.type for each in targets if isinstance(each, Bind)}
        for loop in (each for each in every if isinstance(each, Loop)):
            types |= loop.scope
        types |= self.scope
        return types | {shown(name): type_ for name, type_ in types.items()}
