"""Any input of a claim, at one size."""

from collections.abc import Callable

from approxcheck.core.claims import Definition
from approxcheck.core.hazards import can_fail
from approxcheck.core.nodes import Contract, Expr, Junction
from approxcheck.core.types import SIZE, ListType, SetType, Type
from approxcheck.core.walk import free_names
from approxcheck.encode import families
from approxcheck.encode.arbitrary import Arbitrary
from approxcheck.encode.context import Env, Evaluator
from approxcheck.encode.values import ListValue, Value
from approxcheck.logic.arithmetic import number
from approxcheck.logic.terms import Term


def any_inputs(
    evaluator: Evaluator, claim: Definition, is_impossible: Callable[[Term], bool]
) -> Env:
    made, sizes = Arbitrary(evaluator.universe, all_keys=True), evaluator.universe.sizes

    def any_value(name: str, type_: Type) -> Value:
        if type_ == SIZE:
            return number(sizes[claim.sized_by[name]])
        if isinstance(type_, ListType):
            return made.value(type_, name, ListValue.of([None] * sizes[claim.sized_by[name]]))
        if isinstance(type_, SetType) and (member := families.worth_probing(evaluator, type_)):
            prober = families.Prober(evaluator, _sure_conditions(claim, name), {}, name, member)
            if is_impossible(prober.overlap()):
                return made.disjoint_family(type_, name)
        return made.value(type_, name)

    inputs = {name: any_value(name, type_) for name, type_ in claim.parameters.items()}
    evaluator.effects.assume(made.well_formed)
    return inputs


def _sure_conditions(claim: Definition, name: str) -> list[Expr]:
    """The first preconditions on a parameter, up to one that can raise.

    An input that they rule out must not be needed to show an error in them.
    """
    conditions: list[Expr] = []
    for statement in claim.body:
        if not (isinstance(statement, Contract) and statement.word == "requires"):
            break
        test = statement.test
        for part in test.operands if isinstance(test, Junction) and test.word == "and" else [test]:
            if conditions or name in free_names(part):
                if can_fail(part):
                    return conditions
                conditions.append(part)
    return conditions
