"""A proof is a sequence of these steps. It starts from a goal's hypotheses and the goal's negation.
Each step adds to what is known, and the proof succeeds if `FALSE` is known at its end.
"""

from typing import Literal, NamedTuple

from approxcheck.prove.formulas.algebra import at, body_at, equal, forall, implies, not_
from approxcheck.prove.formulas.terms import BOOL, Sort, Term, make, variable
from approxcheck.prove.kernel import facts
from approxcheck.solve.scripts import Guide


class Cut(NamedTuple):
    """The formula holds, because the inner proof refutes its negation. To split into cases, cut
    the negation of each. If a variable is `arbitrary`, the formula holds for all of its values.
    """

    formula: Term
    proof: "Proof"
    arbitrary: Term | None = None

    def says(self) -> Term:
        return forall(self.arbitrary, self.formula) if self.arbitrary else self.formula


class Clash(NamedTuple):
    """`FALSE`, because what is known makes this formula both true and false."""

    formula: Term


class Name(NamedTuple):
    """If there is such a value, then a new variable stands for one."""

    there_is: Term
    name: Term

    def instance(self) -> Term:
        return body_at(self.there_is, self.name)

    def says(self) -> Term:
        return implies(self.there_is, self.instance())


class Instantiate(NamedTuple):
    """If there is no such value, then this value is not one."""

    there_is: Term
    value: Term

    def instance(self) -> Term:
        return not_(body_at(self.there_is, self.value))

    def says(self) -> Term:
        return implies(not_(self.there_is), self.instance())


class Cite(NamedTuple):
    """A lemma of `library/facts.py` holds for these sorts and arguments."""

    fact: str
    sorts: tuple[Sort, ...]
    arguments: tuple[facts.Argument, ...]

    def says(self) -> Term:
        return facts.instance(self.fact, self.sorts, *self.arguments)


class Unfold(NamedTuple):
    """The members of `{x | p(x)}` are the values that meet p. The solver sees only its name."""

    members: Term

    def says(self) -> tuple[Term, Term]:
        x = variable(self.members.sort.parts[0])
        is_member, belongs = make("in", (self.members, x), BOOL), at(self.members, x)
        return forall(x, implies(is_member, belongs)), forall(x, implies(belongs, is_member))


class Equate(NamedTuple):
    """Two sets are one value, unless one has a member that the other lacks."""

    one: Term
    other: Term

    def says(self) -> Term:
        x = variable(self.one.sort.parts[0])
        agree = forall(x, equal(at(self.one, x), at(self.other, x)))
        return implies(agree, make("equal", (self.one, self.other), BOOL))


class Question(NamedTuple):
    """What the solver is told. It sees a closed "there is" as a mere name, unless that is listed
    among the universals.
    """

    formulas: tuple[Term, ...]
    # A trigger, and what holds for all of its parameters.
    schemas: tuple[tuple[Term, Term], ...] = ()
    universals: tuple[Term, ...] = ()
    costly: frozenset[Term] = frozenset()  # The universals that only the whole question has.
    member_sorts: tuple[Sort, ...] = ()  # The solver learns that such sets differ by some member.


# Which of the universals a script has: none, all but the costly ones, or all.
Extent = Literal["ground", "cheap", "whole"]


class Solve(NamedTuple):
    """`FALSE`, because Z3 finds the question contradictory within so many of its steps."""

    question: Question
    extent: Extent
    guide: Guide
    effort: int


Step = Cut | Clash | Name | Instantiate | Cite | Unfold | Equate | Solve
Proof = tuple[Step, ...]
