"""Finds the sets of sets that invariants or preconditions keep small, to save on 2ⁿ flags.

A family of pairwise disjoint sets needs n blocks. One whose members all come from a short list
needs a flag for each entry, and a graph one for each pair.

The invariant: a small form is used only after the solver has shown that the contracts cannot hold
for a family with members that break the pattern, whatever its rest.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from approxcheck.core.nodes import Expr
from approxcheck.core.shortcuts import Shortcut
from approxcheck.core.types import DictType, SetType, SortType, Type
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.families.partly_known import Partial, Weakener
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.arbitrary import Arbitrary
from approxcheck.encode.symbolic.domains import MAX_MEMBERS
from approxcheck.encode.symbolic.values import SetValue, Value, equal, truthy
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import TRUE, all_, and_, not_
from approxcheck.logic.comparison import less
from approxcheck.logic.conditional import count
from approxcheck.logic.terms import Term, postorder

_PROBED_FROM = 3  # With fewer elements, a family has hardly any members to save.
_LARGEST_SMALL = 4


def worth_probing(evaluator: Evaluator, type_: Type) -> SetType | None:
    """The type of the members or keys, if they are sets of elements and there are enough."""
    match type_:
        case SetType(SetType(SortType()) as member) | DictType(SetType(SortType()) as member):
            is_large = evaluator.universe.count(member.item) >= _PROBED_FROM
            if is_large and Shortcut.SMALL_FAMILIES in evaluator.shortcuts:
                return member
    return None


class Prober:
    """Asks what the tests allow of the family `name`, given the other variables."""

    def __init__(
        self, evaluator: Evaluator, tests: Sequence[Expr], env: Env, name: str, member: SetType
    ) -> None:
        self.evaluator, self.tests, self.env, self.name = evaluator, tests, env, name
        made = Arbitrary(evaluator.universe)
        self.a, self.b = made.value(member, "a"), made.value(member, "b")

    def overlap(self) -> Term:
        """Satisfiable if two members can overlap."""
        a, b = self.a, self.b
        meet = and_(not_(equal(a, b)), truthy(containers.intersection(a, b)))
        return and_(meet, self._allowed(Weakener(self.evaluator), a, b))

    def outsider(self) -> tuple[list[Value], Term]:
        """The sets that the tests equate members with, and a formula that is satisfiable if a
        member can be none of them.
        """
        weakener = Weakener(self.evaluator, self.a)
        allowed, own = self._allowed(weakener, self.a), set(self.a.guards.values())
        listed = [x for x in weakener.equated if own.isdisjoint(postorder(x.guards.values()))]
        return listed, all_([allowed, *(not_(equal(self.a, each)) for each in listed)])

    def small_members(self, is_impossible: Callable[[Term], bool]) -> SetValue | None:
        """All sets up to the size that a member can have, if they are few."""
        elements, size = list(self.a.guards), count(self.a.guards.values())
        allowed = self._allowed(Weakener(self.evaluator), self.a)
        for most in range(2, min(_LARGEST_SMALL, len(elements) // 2) + 1):
            if allowed is not TRUE and is_impossible(and_(allowed, less(number(most), size))):
                if math.comb(len(elements), most) > MAX_MEMBERS:
                    return None
                small = (x for k in range(most + 1) for x in combinations(elements, k))
                ordered = sorted(small, key=lambda x: sum(1 << elements.index(y) for y in x))
                return SetValue({SetValue(dict.fromkeys(x, TRUE)): TRUE for x in ordered})
        return None

    def _allowed(self, weakener: Weakener, *members: Value) -> Term:
        env = {**self.env, self.name: Partial(SetValue(dict.fromkeys(members, TRUE)))}
        return weakener.implied_by_all(self.tests, env)
