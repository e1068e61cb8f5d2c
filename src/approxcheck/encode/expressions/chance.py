"""Draws and `expected` on symbolic values. Where no mean is taken, a draw is just a choice."""

from fractions import Fraction

from approxcheck.basics.errors import TooLarge
from approxcheck.core.nodes import Apply
from approxcheck.encode.expressions import choosing
from approxcheck.encode.expressions.context import Env, Evaluator
from approxcheck.encode.expressions.iteration import members
from approxcheck.encode.symbolic.effects import Effects
from approxcheck.encode.symbolic.outcomes import Draw
from approxcheck.encode.symbolic.values import ListValue, Members, Value, as_number, select
from approxcheck.logic.arithmetic import ONE, ZERO, add, number, subtract, total
from approxcheck.logic.boolean import (
    FALSE,
    TRUE,
    all_,
    and_,
    any_,
    exactly_one,
    flag,
    implies,
    not_,
)
from approxcheck.logic.comparison import at_most, equal, less
from approxcheck.logic.conditional import count, ite, when
from approxcheck.logic.products import divide
from approxcheck.logic.terms import Term


def coin(evaluator: Evaluator, node: Apply, p: Term) -> Value:
    p = as_number(p)
    chance = ite(less(p, ZERO), ZERO, ite(less(ONE, p), ONE, p))
    sides = [(less(ZERO, p), TRUE), (less(p, ONE), FALSE)]
    return _drawn(evaluator, node, sides, [chance, subtract(ONE, chance)])


def draw(evaluator: Evaluator, node: Apply, xs: Value) -> Value:
    items = members(evaluator, xs)
    evaluator.fail(node, not_(any_(guard for guard, _ in items)))
    share = divide(ONE, count(guard for guard, _ in items))
    return _drawn(evaluator, node, items, [when(guard, share) for guard, _ in items])


def ranks(evaluator: Evaluator, _: Apply) -> Value:
    made = count(is_made for is_made, _, _ in evaluator.priorities)
    evaluator.borrowed += 1
    options = map(number, range(len(evaluator.priorities) + 1))
    return ListValue([(at_most(each, made), each) for each in options], packed=True)


def priority(evaluator: Evaluator, _: Apply, rank: Term) -> Term:
    """It is above the one that has the rank before it, by less than any gap so far."""
    earlier, is_made = evaluator.priorities, evaluator.effects.guard_since(None)
    below = (when(and_(g, equal(add(own, ONE), rank)), x) for g, x, own in earlier)
    value = add(total(below), number(Fraction(1, 2 ** (len(earlier) + 1))))
    moved = (
        (g, x, add(own, when(and_(is_made, at_most(rank, own)), ONE))) for g, x, own in earlier
    )
    evaluator.priorities = (*moved, (is_made, value, rank))
    return value


def _drawn(evaluator: Evaluator, node: Apply, options: Members, chances: list[Term]) -> Value:
    if not (chance := evaluator.chance):
        return choosing.pick(evaluator, node, node.type, [x for x in options if x[0] is not FALSE])
    if chance.outcomes:
        raise TooLarge(f"{node.span}: this draws while a mean is being taken")
    effects, flags = evaluator.effects, [flag("draw") for _ in options]
    allowed = (implies(taken, guard) for taken, (guard, _) in zip(flags, options, strict=True))
    effects.assume(all_([exactly_one(flags), *allowed]))
    chance.draws.append(Draw(effects.guard_since(None), flags, chances, len(chance.choices)))
    value = select([(taken, item) for taken, (_, item) in zip(flags, options, strict=True)])
    choosing.record(evaluator, node, node.type, TRUE, value)
    return value


def mean(evaluator: Evaluator, node: Apply, env: Env) -> Term:
    chance, effects = evaluator.chance, evaluator.effects
    assert chance
    chance.settle(node.span, *evaluator.concluded)
    with evaluator.apart() as inner, evaluator.nested():
        inner.outer = Effects()  # What guards the mean in this outcome says nothing of the others.
        inner.outer.alive = evaluator.concluded[0]
        value = as_number(inner.under(TRUE, evaluator.value, node.arguments[0], env) or ZERO)
    chance.catch_up()
    effects.assume(chance.holds)
    for key, fault in inner.faults:
        effects.faults.append(
            (
                key,
                effects.reached(any_(and_(x.is_possible, x.copy(fault)) for x in chance.outcomes)),
            )
        )
    effects.assume(all_(implies(x.is_possible, x.copy(inner.alive)) for x in chance.outcomes))
    effects.choices += inner.choices
    return chance.mean(value)
