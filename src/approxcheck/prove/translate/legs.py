"""States the goals about means. `obligations/means` says what each leg of a run owes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import draws_in, is_definite
from approxcheck.core.rewriting import Substituter
from approxcheck.core.source import Span, SpecError
from approxcheck.core.walk import done_in
from approxcheck.obligations.goals import Key, Role
from approxcheck.obligations.means import Owed, as_earlier, owed_by
from approxcheck.prove.formulas.algebra import at_most, less, not_, substituted
from approxcheck.prove.formulas.terms import FALSE, TRUE, ZERO, Term, Untranslatable, subterms
from approxcheck.prove.translate.context import Env, Value
from approxcheck.prove.translate.draws import Leg
from approxcheck.prove.translate.means import Means
from approxcheck.prove.translate.paths import Follows, Goal, Goals, ProofPath, Start, Stater

_MOST_SPLITS = 6


class Legs(Stater):
    def __init__(
        self,
        claim: Definition,
        goals: Goals,
        empty: Collection[str],
        skipped: Collection[Span],
        follows: Follows,
    ) -> None:
        super().__init__(goals, empty, skipped, follows)
        self.claim, self._paid = claim, set[tuple[Start, n.Contract]]()

    def _judge_means(self, path: ProofPath, goal: n.Contract) -> None:
        """Without a loop before it each mean is a term, and the goal may say anything of those."""
        assert path.leg
        if path.leg.loop:
            self._pay(path, [goal], "postcondition", goal)
            return
        try:
            if done_in(goal.test):
                raise Untranslatable("a contract that assigns and takes a mean")
            self._means = Means(self._run_leg(path.leg, goal))
            # No generator's variable may then be taken for one of the claim's.
            apart = replace(goal, test=Substituter("").put(goal.test, {}))
            self._judge(path, apart, "postcondition")
        except Untranslatable as reason:
            self.give_up(reason, goal)
        if goal.span in self.obstacles:
            self.summed_up -= {each.span for each in path.leg.block if draws_in(each)}

    def value(self, node: n.Expr, env: Env) -> Value:
        if not (isinstance(node, n.Apply) and node.op == "expected"):
            return super().value(node, env)
        leg = self._means.leg
        leg.scope = self.scope
        mean, facts, checks = self._means.of(node.arguments[0], env)
        self.assume(leg.facts)
        self.events += checks
        self.assume(facts)
        return mean

    def _run_leg(self, start: Start, until: n.Statement | None) -> Leg:
        block = start.block[: start.block.index(until) if until else None]
        leg = Leg(self.empty, self.skipped, lambda x: self.follows_from(Goal(start.path, x)))
        leg.run(tuple(x for x in block if getattr(x, "word", "") != "ensures"), start.path.env)
        return leg

    def _pay_for_iteration(self, loop: n.While, head: ProofPath, inside: ProofPath) -> None:
        """A test that draws or assigns is a part of the iteration."""
        start = Start(inside, loop.body, loop)
        if not is_definite(loop.test):
            whole = n.If(loop.test, loop.body, (), loop.span, None, (), span=loop.span)
            start = Start(head, (whole,), loop)
        self._pay(replace(head, leg=start), loop.means, "preservation", None)

    def _pay(
        self,
        path: ProofPath,
        contracts: Sequence[n.Contract],
        role: Role,
        until: n.Statement | None,
    ) -> None:
        """States what the path's leg owes, once for all the paths that share it."""
        for contract in contracts:
            assert (start := path.leg)
            if (start, contract) in self._paid:
                continue
            self._paid.add((start, contract))
            try:
                owed = owed_by(self.claim, contract, role, start.loop)
                self._state_debts(
                    start, self._run_leg(start, until), owed, Key(role, contract.span)
                )
            except (Untranslatable, SpecError) as reason:
                self.give_up(Untranslatable(getattr(reason, "problem", reason)), contract)
                self.summed_up -= {each.span for each in start.block if draws_in(each)}

    def _state_debts(self, start: Start, leg: Leg, owed: Owed, key: Key) -> None:
        with leg.apart() as events:
            holds = leg.test(owed.plain, dict(leg.env))
        self.counted = []
        self._state(key, self._past(start.path.knowing(leg.facts), events), holds)
        means, env = Means(leg), leg.env | as_earlier(start.path.env)
        for debt in owed.debts:
            for path, inner in _with_rival(leg, start.path, debt.margin.clauses, env):
                leg.follows_outside = partial(self._follows_on, path)
                gain, facts, _ = means.of(debt.gain, inner)
                claim = (less if debt.margin.is_strict else at_most)(ZERO, gain)
                self._state_by_cases(key, path, facts, claim, _MOST_SPLITS)

    def _follows_on(self, path: ProofPath, claim: Term) -> bool:
        return self.follows_from(Goal(path, claim))

    def _state_by_cases(
        self, key: Key, path: ProofPath, facts: Term, claim: Term, splits: int
    ) -> None:
        """A leg follows all branches at once. This takes their tests out of sets and products."""
        if not (splits and (test := next(_tests_inside(claim), None))):
            self._state(key, path.knowing(facts), claim)
            return
        for known, truth in ((test, TRUE), (not_(test), FALSE)):
            if not self._follows_on(path, not_(known)):
                given, wanted = (substituted(each, {test: truth}) for each in (facts, claim))
                self._state_by_cases(key, path.knowing(known), given, wanted, splits - 1)


def _tests_inside(claim: Term) -> Iterator[Term]:
    """The comparisons in its sets and products that have no condition inside themselves."""
    for whole in (each for each in subterms(claim) if each.op in ("lambda", "multiply")):
        for test in (x for x in subterms(whole) if x.op in ("at_most", "equal") and x.is_closed):
            is_numeric = test.args[0].sort.is_number and test.free
            if is_numeric and not any(each.op == "if" for each in subterms(test)):
                yield test


def _with_rival(
    leg: Leg, path: ProofPath, clauses: Sequence[n.Clause], env: Env
) -> Iterator[tuple[ProofPath, Env]]:
    """Any one way to take the clauses, which read only what the inputs settle."""
    if not clauses:
        yield path, env
        return
    with leg.apart() as events:
        strands = leg.stream(leg.value(clauses[0].source, env))
    for strand in strands:
        with leg.apart() as more:
            leg.bind(clauses[0].target, strand.item, inner := dict(env))
            tests = [leg.test(each, inner) for each in clauses[0].tests]
        own = path.knowing(*(x.known for x in events + more if not x.at), strand.guard, *tests)
        own = replace(own, mentioned=(*own.mentioned, *strand.variables))
        yield from _with_rival(leg, own, clauses[1:], inner)
