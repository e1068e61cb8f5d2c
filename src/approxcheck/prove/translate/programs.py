"""Linear programs. The language has seen to it that each is one, with no strict condition."""

from approxcheck.core.nodes import Apply
from approxcheck.core.types import item_of
from approxcheck.prove.formulas.algebra import and_, at_most, implies, not_, parts, substituted
from approxcheck.prove.formulas.terms import FALSE, REAL, TRUE, Sort, Term, Untranslatable
from approxcheck.prove.translate.context import Evaluator, Event, Value
from approxcheck.prove.translate.streams import Step, Stream, as_set, every, over, some, under
from approxcheck.prove.translate.values import as_number, dict_


def real_functions(evaluator: Evaluator, node: Apply, keys: Value) -> Stream:
    base = as_set(evaluator.stream(keys), evaluator.sort(item_of(node.arguments[0].type)))
    maps = over(Sort("map", (base.sort.parts[0], REAL)), lambda _: TRUE)
    return Stream([maps.giving(dict_(base, maps.item))])


def optimum(evaluator: Evaluator, node: Apply, pairs: Value, is_largest: Term) -> Term:
    """Any optimal solution. There is one if some function is feasible, and some function, feasible
    or not, is no worse than all that are.
    """
    if len(stream := evaluator.stream(pairs)) != 1:
        raise Untranslatable("a linear program that is put together in this way")
    program, rivals = stream[0], stream[0].anew()

    def is_no_worse(pair: Term, other: Term) -> Term:
        own, others = (as_number(parts(each)[1]) for each in (pair, other))
        return at_most(others, own) if is_largest is TRUE else at_most(own, others)

    is_best = every([rivals], lambda other: is_no_worse(program.item, other))
    anywhere = [Step(x, TRUE) for x in program.variables]
    has_bound = not_(under([*anywhere, Step(None, is_best)], FALSE))
    solution = {x: evaluator.unknown(x.sort) for x in program.variables}
    is_optimal = substituted(and_(program.guard, is_best), solution)
    exists = and_(some([program]), has_bound)
    evaluator.events.append(Event(node.span, exists, TRUE))
    may_be_skipped = any(x for x, _ in evaluator.scope)  # As a round after a `break` is.
    evaluator.assume(implies(exists, is_optimal) if may_be_skipped else is_optimal)
    return parts(substituted(program.item, solution))[0]
