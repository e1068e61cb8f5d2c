"""What a loop without invariants leaves in its variables, if it only accumulates or searches.

The body has run once, on any item and with a placeholder for each variable. What it made of the
placeholder tells the kind of fold: a sum, a union, an appended list, or a pick such as the best
item so far. Anything else is untranslatable.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, NoReturn

from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    combination,
    conjuncts,
    if_,
    implies,
    lambda_,
    linear_form,
    not_,
    or_,
    parts,
    solved_for,
    substituted,
    subtract,
    tuple_,
    with_truth,
)
from approxcheck.prove.formulas.tables import is_never_true
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate import choosing, lists
from approxcheck.prove.translate.context import Evaluator
from approxcheck.prove.translate.streams import Step, Strand, Stream, every, some, total
from approxcheck.prove.translate.values import either, precedes, same

_MOST_CASES = 16


def give_up() -> NoReturn:
    raise Untranslatable("a loop without invariants that does more than accumulate or search")


class Change(NamedTuple):
    """Of a variable or a part of one."""

    first: Term  # Its value before the loop.
    old: Term  # Its placeholder.
    new: Term  # What one round makes of that.


class Pick(NamedTuple):
    """Whether any round has met a condition, and the last one that has."""

    has_any: Term
    place: dict[Term, Term]


class Fold:
    def __init__(
        self, evaluator: Evaluator, done: Strand, is_ordered: bool, state: frozenset[Term]
    ) -> None:
        """`done` has the rounds that have run, and `state` the variables of all placeholders."""
        self.evaluator, self.done, self.is_ordered, self.state = evaluator, done, is_ordered, state
        self.picks: dict[Term, Pick] = {}
        # For each condition that reads the state, the changes that it makes.
        self.contests: dict[Term, list[Change]] = {}

    def results(self, changes: Mapping[str, Change], growing: Sequence[str]) -> dict[str, Term]:
        """The `growing` variables are lists that the loop only appends to."""
        for change in changes.values():
            self._find_contests(change)
        found = {x: self._appended(y) if x in growing else self._of(y) for x, y in changes.items()}
        for condition, own in self.contests.items():
            self._describe_winner(condition, own)
        return found

    def _is_fixed(self, *terms: Term) -> bool:
        return all(self.state.isdisjoint(each.free) for each in terms)

    def _of(self, change: Change, keys: Sequence[Term] = ()) -> Term:
        first, old, new = change
        if new is old:
            return first
        if old.sort.is_tuple:
            each = map(Change, parts(first), parts(old), parts(new))
            return tuple_((self._of(part, keys) for part in each), old.sort)
        if old.sort.is_function:
            if not first.sort.parts[0] == old.sort.parts[0] == new.sort.parts[0]:
                give_up()
            with self.evaluator.within(Step(k := variable(old.sort.parts[0]), TRUE)):
                value = self._of(Change(*(at(each, k) for each in change)), (*keys, k))
            return lambda_(k, value, old.sort)
        if old.sort == BOOL:
            return self._flag(change, keys)
        cases = [(test, value) for test, value in _cases(new) if value is not old]
        if old.sort.is_number:
            gains = [(test, subtract(value, _here(old, keys, test))) for test, value in cases]
            if all(self._is_fixed(*each) for each in gains):
                return add(first, total([self.done.where(x).giving(y) for x, y in gains]))
        return self._picked(change, cases, is_shared=not keys)

    def _flag(self, change: Change, keys: Sequence[Term]) -> Term:
        first, old, new = change
        for test in () if keys else list(self.contests):
            for value in (TRUE, FALSE):
                other = if_(test, value, old)
                if new is other or all(
                    map(is_never_true, (and_(new, not_(other)), and_(other, not_(new))))
                ):
                    return self._picked(change, [(test, value)], is_shared=True)
        if_true, if_false = with_truth(new, old, TRUE), with_truth(new, old, FALSE)
        if if_true is TRUE and self._is_fixed(if_false):
            return or_(first, some([self.done.where(if_false)]))
        if if_false is FALSE and self._is_fixed(if_true):
            return and_(first, every([self.done.giving(if_true)], lambda holds: holds))
        give_up()

    def _find_contests(self, change: Change) -> None:
        if change.old.sort.is_tuple:
            for each in map(Change, *map(parts, change)):
                self._find_contests(each)
        elif not (change.old.sort.is_function or change.old.sort == BOOL):
            tests = [test for test, value in _cases(change.new) if value is not change.old]
            if len(tests) == 1 and not self._is_fixed(*tests):
                self.contests.setdefault(tests[0], [])

    def _picked(self, change: Change, cases: Sequence[tuple[Term, Term]], is_shared: bool) -> Term:
        """Each case overwrites it. Variables that the same rounds overwrite share their pick."""
        if not cases:
            return change.first
        test, value = or_(*(test for test, _ in cases)), cases[-1][1]
        for own, other in reversed(cases[:-1]):
            value = either(own, other, value)
        is_contest = is_shared and test in self.contests
        if not (self._is_fixed(value) and (is_contest or self._is_fixed(test))):
            give_up()
        if is_contest:
            self.contests[test].append(change._replace(new=value))
        if not is_shared or test not in self.picks:
            pick = self._last_round(test)
            self.picks |= {test: pick} if is_shared else {}
        else:
            pick = self.picks[test]
        return either(pick.has_any, substituted(value, pick.place), change.first)

    def _last_round(self, test: Term) -> Pick:
        evaluator, is_fixed = self.evaluator, self._is_fixed(test)
        rounds = self.done.where(and_(*(each for each in conjuncts(test) if self._is_fixed(each))))
        if is_fixed and len(rounds.variables) == 1:
            x = rounds.variables[0]
            if only := next(filter(None, (solved_for(x, each) for each in conjuncts(test))), None):
                return Pick(substituted(rounds.guard, {x: only}), {x: only})
        place = {x: evaluator.unknown(x.sort) for x in rounds.variables}
        has_any = some([rounds]) if is_fixed else evaluator.unknown(BOOL)
        evaluator.assume(implies(has_any, substituted(rounds.guard, place)))
        if is_fixed and self.is_ordered:
            is_later = precedes(tuple_(place.values()), tuple_(place), strictly=True)
            evaluator.assume(not_(some([rounds.where(is_later)])))
        return Pick(has_any, place)

    def _describe_winner(self, beats: Term, changes: Sequence[Change]) -> None:
        """`beats` says that the item is better than the one held. Two claims about the winner are
        kept by every round, if the solver finds that the comparison is transitive.
        """
        olds = [each.old for each in changes]
        if not changes or not (beats.free & self.state) <= set(olds):
            return
        evaluator, (has_any, winner) = self.evaluator, self.picks[beats]
        x, y = ({v: variable(v.sort) for v in self.done.variables} for _ in range(2))
        firsts = [each.first for each in changes]

        def held(place: Mapping[Term, Term]) -> list[Term]:
            return [substituted(each.new, place) for each in changes]

        def wins(place: Mapping[Term, Term], against: Sequence[Term]) -> Term:
            return substituted(beats, {**place, **dict(zip(olds, against, strict=True))})

        def is_idle(place: Mapping[Term, Term], against: Sequence[Term]) -> Term:
            return implies(wins(place, against), and_(*map(same, held(place), against)))

        def holds_for_rounds(claim: Term) -> bool:
            both = and_(*(substituted(self.done.guard, each) for each in (x, y)))
            return evaluator.surely(implies(both, claim))

        stays_idle = and_(is_idle(x, held(x)), implies(is_idle(y, olds), is_idle(y, held(x))))
        if not holds_for_rounds(implies(wins(x, olds), stays_idle)):
            give_up()
        final = [either(has_any, *two) for two in zip(held(winner), firsts, strict=True)]
        each_round = Strand(self.done.steps, TRUE).anew()
        own = dict(zip(self.done.variables, each_round.variables, strict=True))
        evaluator.assume(every([each_round], lambda _: is_idle(own, final)))
        if holds_for_rounds(implies(and_(wins(y, firsts), wins(x, held(y))), wins(x, firsts))):
            evaluator.assume(implies(has_any, wins(winner, firsts)))

    def _appended(self, change: Change) -> Term:
        (_, length, _), (_, new_length, new_items) = parts(change.old), parts(change.new)
        gains = [(test, subtract(each, length)) for test, each in _cases(new_length)]
        if not all(self._is_fixed(test) and gain in (ZERO, ONE) for test, gain in gains):
            give_up()
        grows = or_(*(test for test, gain in gains if gain is ONE))
        item = _under(grows, at(new_items, length))
        if not self._is_fixed(item):
            give_up()
        items = Stream([self.done.where(grows).giving(item)])
        added = (choosing.as_list if self.is_ordered else choosing.arranged)(self.evaluator, items)
        return lists.concatenated(self.evaluator, None, change.first, added)


def _cases(value: Term, test: Term = TRUE) -> list[tuple[Term, Term]]:
    """The value without `if`, under each of some conditions of which exactly one holds."""
    found, pending = [], [(test, value)]
    for test, value in pending:
        atoms = linear_form(value)[1] if value.sort.is_number else {value: 1}
        if not (branch := next((each for each in atoms if each.op == "if"), None)):
            found.append((test, value))
        elif len(pending) > _MOST_CASES:
            give_up()
        else:
            holds, a, b = branch.args
            for own, side in ((and_(test, holds), a), (and_(test, not_(holds)), b)):
                if branch is not value:
                    side = combination(
                        [(1, value), (-atoms[branch], branch), (atoms[branch], side)]
                    )
                pending += [] if own is FALSE or is_never_true(own) else [(own, side)]
    return found


def _under(test: Term, value: Term) -> Term:
    """The value without the branches that the test rules out."""
    if value.sort.is_tuple:
        return tuple_((_under(test, each) for each in parts(value)), value.sort)
    if value.sort.kind == "set":
        return lambda_(x := variable(value.sort.parts[0]), _under(test, at(value, x)), value.sort)
    if value.sort == BOOL:
        for each in conjuncts(test):
            value = (
                with_truth(value, not_(each), FALSE)
                if each.op == "not"
                else with_truth(value, each, TRUE)
            )
        return value
    *others, (_, result) = _cases(value, test) or [(TRUE, value)]
    for own, other in reversed(others):
        result = either(own, other, result)
    return result


def _here(old: Term, keys: Sequence[Term], test: Term) -> Term:
    """The placeholder as the body reads it: `loads[k]` is `loads[i]` if the test has `k == i`."""
    for key in keys:
        if value := next(filter(None, (solved_for(key, each) for each in conjuncts(test))), None):
            old = substituted(old, {key: value})
    return old
