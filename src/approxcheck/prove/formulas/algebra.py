"""Constructors of terms. Each gives a term with the same value as the plain one, for all values
of its variables.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from approxcheck.prove.formulas.tables import is_never_true, occurrences
from approxcheck.prove.formulas.terms import (
    BINDERS,
    BOOL,
    FALSE,
    INT,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Sort,
    Term,
    bind,
    fits,
    make,
    opened,
    variable,
)

Number = int | Fraction

_MOST_EXPANDED = 3  # Factors of a product under a sum.


def not_(p: Term) -> Term:
    if p.op == "constant":
        return FALSE if p is TRUE else TRUE
    return p.args[0] if p.op == "not" else make("not", (p,), BOOL)


def conjuncts(p: Term) -> tuple[Term, ...]:
    return p.args if p.op == "and" else () if p is TRUE else (p,)


def disjuncts(p: Term) -> tuple[Term, ...]:
    return tuple(map(not_, conjuncts(not_(p))))


def and_(*given: Term) -> Term:
    parts = dict.fromkeys(each for p in given for each in conjuncts(p))
    if FALSE in parts or any(each.op == "not" and each.args[0] in parts for each in parts):
        return FALSE
    return make("and", tuple(parts), BOOL) if len(parts) > 1 else next(iter(parts), TRUE)


def or_(*given: Term) -> Term:
    return not_(and_(*map(not_, given)))


def implies(p: Term, q: Term) -> Term:
    return not_(and_(p, not_(q)))


def if_(test: Term, a: Term, b: Term) -> Term:
    if test.op == "constant" or a is b:
        return b if test is FALSE else a
    if a.sort == BOOL:
        if TRUE in (a, b):
            return or_(test, b) if a is TRUE else implies(test, a)
        return or_(and_(test, a), and_(not_(test), b))
    if a.sort.is_tuple:
        return tuple_((if_(test, *two) for two in zip(parts(a), parts(b), strict=True)), a.sort)
    if a.sort.is_function:
        x = variable(a.sort.parts[0])
        return lambda_(x, if_(test, at(a, x), at(b, x)), a.sort)
    return make("if", (test, a, b), b.sort if a.sort == INT else a.sort)


def equal(a: Term, b: Term) -> Term:
    """Of lists and dicts, this compares how they are stored. `values.same` is Python's `==`."""
    if a is b:
        return TRUE
    if a.sort.is_number and (gap := subtract(a, b)).op == "constant":
        return TRUE if gap is ZERO else FALSE
    if a.sort == BOOL and "constant" in (a.op, b.op):
        return if_(a, b, not_(b)) if a.op == "constant" else if_(b, a, not_(a))
    if a.sort.is_tuple:
        return and_(*(equal(*two) for two in zip(parts(a), parts(b), strict=True)))
    if a.sort.kind == "set" and (a.op == b.op == "lambda" or _is_empty(a) or _is_empty(b)):
        return and_(subset(a, b), subset(b, a))
    return make("equal", (a, b), BOOL)


def _is_empty(members: Term) -> bool:
    return members.op == "lambda" and members.args[1] is FALSE


def subset(a: Term, b: Term) -> Term:
    x = variable(a.sort.parts[0])
    return forall(x, implies(at(a, x), at(b, x)))


# Numbers. An integer is a real too, and a term's sort is `INT` only if it is sure to be whole.


def number(value: Number) -> Term:
    if value.denominator == 1:
        return make("constant", (), INT, value.numerator)
    return make("constant", (), REAL, value)


def linear_form(x: Term) -> tuple[Number, dict[Term, Number]]:
    if x.op == "add":
        return x.data[0], dict(zip(x.args, x.data[1:], strict=True))
    return (x.data, {}) if x.op == "constant" else (0, {x: 1})


def combination(terms: Iterable[tuple[Number, Term]]) -> Term:
    constant: Number = 0
    weights: dict[Term, Number] = {}
    for factor, term in terms:
        offset, inner = linear_form(term)
        constant += factor * offset
        for atom, weight in inner.items():
            weights[atom] = weights.get(atom, 0) + factor * weight
    weights = {atom: weight for atom, weight in weights.items() if weight}
    if not weights:
        return number(constant)
    if (data := (constant, *weights.values())) == (0, 1):
        return next(iter(weights))
    is_whole = all(x.denominator == 1 for x in data) and all(x.sort == INT for x in weights)
    return make("add", tuple(weights), INT if is_whole else REAL, data)


def add(*terms: Term) -> Term:
    return combination((1, each) for each in terms)


def subtract(a: Term, b: Term) -> Term:
    return combination([(1, a), (-1, b)])


def negated(x: Term) -> Term:
    return subtract(ZERO, x)


def multiply(*terms: Term) -> Term:
    scale: Number = 1
    factors: list[Term] = []
    for term in terms:
        if term.op == "add" and len(term.args) == 1 and not term.data[0]:
            scale, term = scale * term.data[1], term.args[0]
        if term.op == "constant":
            scale *= term.data
        else:
            factors += term.args if term.op == "multiply" else (term,)
    if len(factors) > 1:
        sort = INT if all(each.sort == INT for each in factors) else REAL
        factors = [make("multiply", tuple(factors), sort)]
    return combination([(scale, factors[0] if factors else ONE)])


def inverse(x: Term) -> Term:
    """That of 0 is some number."""
    if x.op == "constant" and x.data:
        return number(1 / Fraction(x.data))
    return make("inverse", (x,), REAL)


def floor(x: Term) -> Term:
    if x.op == "constant":
        return number(math.floor(x.data))
    return x if x.sort == INT else make("floor", (x,), INT)


def at_most(a: Term, b: Term) -> Term:
    if (gap := subtract(b, a)).op == "constant":
        return TRUE if gap.data >= 0 else FALSE
    return make("at_most", (a, b), BOOL)


def less(a: Term, b: Term) -> Term:
    return not_(at_most(b, a))


def between(start: Term, x: Term, stop: Term) -> Term:
    return and_(at_most(start, x), less(x, stop))


def ends_of(x: Term, guard: Term) -> tuple[Term, Term] | None:
    """The start and stop, if the guard says no more than that the integer lies in a range."""
    if x.sort == INT and len(two := conjuncts(guard)) == 2:
        low, high = two[0], not_(two[1])
        if low.op == high.op == "at_most" and low.args[1] is high.args[1] is x:
            ends = low.args[0], high.args[0]
            return ends if all(end.sort == INT and x not in end.free for end in ends) else None
    return None


# Tuples and functions.


def tuple_(items: Iterable[Term], like: Sort | None = None) -> Term:
    items = tuple(items)
    return make("tuple", items, Sort(like.kind if like else "tuple", tuple(x.sort for x in items)))


def part(whole: Term, position: int) -> Term:
    if whole.op == "tuple":
        return whole.args[position]
    return make("part", (whole,), whole.sort.parts[position], position)


def parts(whole: Term) -> list[Term]:
    return [part(whole, position) for position in range(len(whole.sort.parts))]


def at(function: Term, key: Term) -> Term:
    """A map's value, or whether a set has the member."""
    if function.op == "lambda":
        return body_at(function, key)
    return make("at", (function, key), function.sort.parts[1])


@lru_cache(maxsize=20_000)
def body_at(binder: Term, value: Term) -> Term:
    """The body of a `lambda` or an `exists`, with the value in place of its variable."""
    x, body = opened(binder)
    return substituted(body, {x: value})


def lambda_(x: Term, body: Term, like: Sort | None = None) -> Term:
    sort = Sort(like.kind if like else "map", (x.sort, body.sort))
    if body.op == "at" and body.args[1] is x:
        whole = body.args[0]
        if whole.sort == sort and x not in whole.free:
            return whole
    return bind("lambda", x, (body,), sort)


def to_reals(x: Term, body: Term) -> Term:
    """A function whose values count as reals, even if they are all integers."""
    return bind("lambda", x, (body,), Sort("map", (x.sort, REAL)))


def set_(x: Term, guard: Term) -> Term:
    return lambda_(x, guard, Sort("set"))


# Binders. Every sort has a value, even where a spec's sort has no element.


def forall(x: Term, body: Term) -> Term:
    return not_(exists(x, not_(body)))


def exists(x: Term, body: Term) -> Term:
    """Drops the variable wherever an equation says what it is."""
    if x not in body.free:
        return body
    if is_never_true(body):
        return FALSE
    if x.sort.is_tuple:
        each = [variable(sort) for sort in x.sort.parts]
        body = substituted(body, {x: tuple_(each, x.sort)})
        for y in reversed(each):
            body = exists(y, body)
        return body
    if len(cases := disjuncts(body)) > 1:
        return or_(*(exists(x, case) for case in cases))
    outside = and_(*(each for each in conjuncts(body) if x not in each.free))
    own = [each for each in conjuncts(body) if x in each.free]
    if outside is not TRUE:
        return and_(outside, exists(x, and_(*own)))
    if ends := ends_of(x, body):
        return less(*ends)
    if point := _point(x, body):
        return substituted(body, {x: point})
    if not (deciding := next((each for each in own if _may_fix(x, each)), None)):
        return bind("exists", x, (body,), BOOL)

    def instead(new: Term) -> Term:
        return exists(x, and_(*(new if each is deciding else each for each in own)))

    if deciding.op == "exists":
        y, inner = opened(deciding)
        return exists(y, instead(inner))
    fixing = [case for case in disjuncts(deciding) if _may_fix(x, case)]
    others = or_(*(case for case in disjuncts(deciding) if case not in fixing))
    return or_(*map(instead, (others, *fixing)))


def _point(x: Term, guard: Term) -> Term | None:
    """The one value that the guard leaves to the variable."""
    return next(filter(None, (solved_for(x, each) for each in conjuncts(guard))), None)


def solved_for(x: Term, equation: Term) -> Term | None:
    """The value that an equation such as `x == p` or `y == n - x` gives the variable."""
    if equation.op != "equal" or x not in equation.free:
        return None
    a, b = equation.args
    other = b if a is x else a if b is x else x
    if other is x and x.sort == a.sort == b.sort == INT:
        sign = linear_form(gap := subtract(a, b))[1].get(x, 0)
        other = combination([(1, x), (-sign, gap)]) if sign in (1, -1) else x
    return other if x not in other.free and fits(other.sort, x.sort) else None


def _may_fix(x: Term, p: Term) -> bool:
    if x not in p.free:
        return False
    if p.op == "exists":
        return _may_fix(x, p.args[1])
    inner = p.args if p.op == "and" else disjuncts(p)
    return any(_may_fix(x, each) for each in inner) if len(inner) > 1 else bool(_point(x, p))


def sum_(x: Term, guard: Term, value: Term) -> Term:
    """In normal form, so that most spellings of a sum are one term. What remains under a `sum` has
    no `+`, no `if`, no factor or test without the variable, and no case for a single point.
    """
    if guard is FALSE or value is ZERO:
        return ZERO
    if point := _point(x, guard):
        return substituted(if_(guard, value, ZERO), {x: point})
    if outside := [each for each in conjuncts(guard) if x not in each.free]:
        own = and_(*(each for each in conjuncts(guard) if x in each.free))
        return if_(and_(*outside), sum_(x, own, value), ZERO)
    if is_never_true(guard):
        return ZERO
    for atom in occurrences(guard):
        if point := solved_for(x, atom):
            elsewhere = with_truth(guard, atom, FALSE)
            gained, lost = and_(guard, not_(elsewhere)), and_(elsewhere, not_(guard))
            plus, minus = (_term_at(x, point, each, value) for each in (gained, lost))
            return add(sum_(x, elsewhere, value), subtract(plus, minus))
    return _by_linearity(x, guard, value) or bind("sum", x, (guard, value), value.sort)


def _term_at(x: Term, point: Term, guard: Term, value: Term) -> Term:
    guard = substituted(guard, {x: point})
    return ZERO if is_never_true(guard) else if_(guard, substituted(value, {x: point}), ZERO)


def with_truth(p: Term, atom: Term, truth: Term) -> Term:
    """The formula with a constant for the atom, wherever only `and` and `not` stand around it."""
    if p.op not in ("and", "not"):
        return truth if p is atom else p
    return _REBUILD[p.op](*(with_truth(each, atom, truth) for each in p.args))


def _by_linearity(x: Term, guard: Term, value: Term) -> Term | None:
    if x not in value.free:
        return None if value is ONE else multiply(value, sum_(x, guard, ONE))
    if value.op == "add":
        pairs = zip(value.data, (ONE, *value.args), strict=True)
        return combination((factor, sum_(x, guard, each)) for factor, each in pairs if factor)
    if value.op == "if":
        test, a, b = value.args
        if x not in test.free:
            return if_(test, sum_(x, guard, a), sum_(x, guard, b))
        if linear_form(a)[1].keys() & linear_form(b)[1].keys():
            return add(sum_(x, guard, b), sum_(x, and_(guard, test), subtract(a, b)))
        return add(sum_(x, and_(guard, test), a), sum_(x, and_(guard, not_(test)), b))
    if value.op != "multiply":
        return None
    own = [each for each in value.args if x in each.free]
    if outside := [each for each in value.args if x not in each.free]:
        return multiply(*outside, sum_(x, guard, multiply(*own)))
    for position, each in enumerate(own if len(own) <= _MOST_EXPANDED else ()):
        rest = multiply(*own[:position], *own[position + 1 :])
        if each.op == "add":
            products = (multiply(y, rest) for y in (ONE, *each.args))
            return sum_(x, guard, combination(zip(each.data, products, strict=True)))
        if each.op == "if":
            return sum_(x, guard, if_(each.args[0], *(multiply(y, rest) for y in each.args[1:])))
    return None


def min_(x: Term, guard: Term, value: Term) -> Term:
    """It is 0 where the guard never holds."""
    if point := _point(x, guard):
        return substituted(if_(guard, value, ZERO), {x: point})
    if x not in value.free:
        return if_(exists(x, guard), value, ZERO)
    return bind("min", x, (guard, value), value.sort)


def min_if_any(x: Term, guard: Term, value: Term) -> Term:
    """A smaller term for the minimum, which means nothing where the guard never holds."""
    if point := _point(x, guard):
        return substituted(value, {x: point})
    return min_(x, guard, value) if x in value.free else value


_REBUILD: dict[str, Callable[..., Term]] = {
    "not": not_,
    "and": and_,
    "equal": equal,
    "at_most": at_most,
    "if": if_,
    "multiply": multiply,
    "inverse": inverse,
    "floor": floor,
    "at": at,
    "exists": exists,
    "sum": sum_,
    "min": min_,
}


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    """With other values in the place of some variables, or of terms that have variables."""
    done, read = dict(values), frozenset[Term]().union(*(each.free for each in values))

    def visit(each: Term) -> Term:
        if each.free.isdisjoint(read) or (not each.args and each not in done):
            return each
        if each not in done:
            done[each] = _rebuilt(each, visit)
        return done[each]

    return visit(term)


def _rebuilt(term: Term, change: Callable[[Term], Term]) -> Term:
    new = list(map(change, opened(term) if term.op in BINDERS else term.args))
    match term.op:
        case "add":
            return combination([(term.data[0], ONE), *zip(term.data[1:], new, strict=True)])
        case "tuple":
            return tuple_(new, term.sort)
        case "part":
            return part(new[0], term.data)
        case "lambda":
            return lambda_(new[0], new[1], term.sort)
        case "in":
            return make("in", tuple(new), BOOL)
    return _REBUILD[term.op](*new)
