"""Uses what has just been assumed to make the variables' values simpler.

`requires(all(len(e) == 2 for e in E))` removes every other candidate from E, and
`invariant(0 <= j <= n)` turns j into a number with n + 1 cases, so that products with
it stay linear. After `requires(d[u, v] == d[v, u])` both distances are one variable.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import starmap

from approxcheck.core.shortcuts import Shortcut, Shortcuts
from approxcheck.encode.expressions.context import Env
from approxcheck.encode.symbolic.effects import Effects
from approxcheck.encode.symbolic.values import map_terms
from approxcheck.logic.arithmetic import cases, from_linear, is_finite, linear, number, scale
from approxcheck.logic.boolean import all_, and_, by_id, exactly_one, flag
from approxcheck.logic.comparison import equal, less
from approxcheck.logic.rewrite import Substitution, consequences, fixed_flags
from approxcheck.logic.terms import AT_MOST, NOT, UNKNOWN, Term

_MAX_CASES = 33


class Refinement:
    """Follows one run of assumptions, such as a loop's invariants."""

    def __init__(self, largest_size: int, shortcuts: Shortcuts) -> None:
        self.largest_size, self.shortcuts = largest_size, shortcuts
        self.lows: dict[Term, int] = {}
        self.highs: dict[Term, int] = {}
        self.spelled: dict[Term, tuple[Term, ...]] = {}  # For an integer, a flag for each value.

    def assume(self, assumed: Term, env: Env, effects: Effects) -> None:
        facts = consequences(assumed)
        for variable, is_upper, bound in _bounds(facts):
            known = self.highs if is_upper else self.lows
            known[variable] = (min if is_upper else max)(known.get(variable, bound), bound)
        equations = {
            x: value  # The value must have every bound that is known of the variable.
            for x, value in _equations(facts)
            if Shortcut.EQUAL_VARIABLES in self.shortcuts
            and x not in self.highs
            and self.lows.get(x) in (None, self.lows.get(value))
        }
        stated = all_(starmap(equal, equations.items()))
        effects.assume(and_(Substitution(equations)(assumed), stated))
        replacements = fixed_flags(facts) | equations
        for variable, low in self.lows.items():
            values = range(low, self.highs.get(variable, low - 1) + 1)
            # Many numbers with many cases each, such as weights, are better left to arithmetic.
            most = _MAX_CASES if variable in env.values() else self.largest_size + 2
            if variable not in self.spelled and values and not values[most:]:
                column = object()
                flags = tuple(flag(f"{variable.data.name}={each}", None, column) for each in values)
                self.spelled[variable] = flags
                replacements[variable] = spelled = cases(zip(values, flags, strict=True))
                effects.assume(and_(exactly_one(flags), equal(variable, spelled)))
        if replacements:
            substitute = Substitution(replacements)
            env.update({name: map_terms(substitute, value) for name, value in env.items()})


def _equations(facts: Mapping[Term, None]) -> Iterator[tuple[Term, Term]]:
    """Each variable whose value the facts give by a constant or an older variable, with that."""
    for fact in facts:
        if fact.op != AT_MOST or fact.data[1]:
            continue
        term, bound = fact.args[0], fact.data[0]
        _, atoms = linear(((1, term),))
        if len(atoms) > 2 or any(each.op != UNKNOWN for each in atoms):
            continue
        if less(term, number(bound)).negation in facts:
            factor = atoms.pop(variable := max(atoms, key=by_id))
            value = scale(Fraction(-1, factor), from_linear(-bound, atoms))
            if value.integral or not variable.integral:
                yield variable, value


def _bounds(facts: Iterable[Term]) -> Iterator[tuple[Term, bool, int]]:
    """The constant upper and lower bounds that the facts put on integer variables."""
    for fact in facts:
        atom = fact.args[0] if fact.op == NOT else fact
        if atom.op != AT_MOST:
            continue
        sign = 1 if atom is fact else -1
        bound, strict = sign * atom.data[0], atom.data[1] == (atom is fact)
        _, atoms = linear(((sign, atom.args[0]),))
        unbounded = [each for each in atoms if not is_finite(each)]
        if len(unbounded) == 1 and unbounded[0].op == UNKNOWN and unbounded[0].integral:
            coefficient = atoms.pop(unbounded[0])
            room = abs(Fraction(1, coefficient)) * (bound - from_linear(0, atoms).low)
            most = math.ceil(room) - 1 if strict else math.floor(room)
            yield unbounded[0], coefficient > 0, most if coefficient > 0 else -most
