"""Boolean terms. Disjunction is a negated conjunction, so that both spellings share a node."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from operator import attrgetter

from approxcheck.logic.terms import (
    AND,
    FLAG,
    FORALL,
    IFF,
    NOT,
    QUANTIFIED,
    TRUTH,
    Binder,
    Term,
    Variable,
    keep,
    make,
    table,
    variable,
)

TRUE = keep(make("true", TRUTH, (), True))
FALSE = keep(make("false", TRUTH, (), False))
TRUE.negation, FALSE.negation = FALSE, TRUE

by_id = attrgetter("id")


def truth(value: bool) -> Term:
    return TRUE if value else FALSE


def flag(name: str, role: Hashable = None, column: Hashable = None) -> Term:
    return variable(FLAG, Variable(name, role, column))


def not_(term: Term) -> Term:
    negation = term.negation
    if negation is None:
        negation = term.negation = make(term, NOT, (term,))
        negation.negation = term
    return negation


def and_(a: Term, b: Term) -> Term:
    if a is TRUE or a is b:
        return b
    if b is TRUE:
        return a
    if a is FALSE or b is FALSE or a.negation is b:
        return FALSE
    args = (a, b) if a.id < b.id else (b, a)
    if term := table.get(args):
        return term
    older, newer = args
    if newer.op == NOT and newer.args[0].op == AND and older.negation in newer.args[0].args[:16]:
        return older  # x and (x or y)
    return make(args, AND, args)


def or_(a: Term, b: Term) -> Term:
    if a is FALSE or b is TRUE:
        return b
    if b is FALSE or a is TRUE:
        return a
    return not_(and_(not_(a), not_(b)))


def implies(a: Term, b: Term) -> Term:
    if a is TRUE or b is TRUE:
        return b
    return not_(and_(a, not_(b)))


def all_(terms: Iterable[Term]) -> Term:
    distinct = set(terms)
    if FALSE in distinct:
        return FALSE
    distinct.discard(TRUE)
    if len(distinct) < 2:
        return distinct.pop() if distinct else TRUE
    if len(distinct) == 2:
        return and_(*distinct)
    for term in distinct:
        if term.negation in distinct:
            return FALSE
    args = tuple(sorted(distinct, key=by_id))
    return table.get(args) or make(args, AND, args)


def any_(terms: Iterable[Term]) -> Term:
    return not_(all_([term.negation or not_(term) for term in terms]))


def iff(a: Term, b: Term) -> Term:
    if a is b:
        return TRUE
    if a.negation is b:
        return FALSE
    if a.id > b.id:
        a, b = b, a
    if a.op == TRUTH:
        return b if a is TRUE else not_(b)
    if a.op == NOT:
        return not_(iff(a.args[0], b))
    if b.op == NOT:
        return not_(iff(a, b.args[0]))
    key = (IFF, a, b)
    return table.get(key) or make(key, IFF, (a, b))


def either(condition: Term, then: Term, otherwise: Term) -> Term:
    """If-then-else on Booleans."""
    if then is otherwise:
        return then
    if then is TRUE:
        return or_(condition, otherwise)
    if otherwise is TRUE:
        return implies(condition, then)
    # A member that one branch adds or removes stays visible as "the old one, or ...".
    for sign, changed, old in ((condition, then, otherwise), (not_(condition), otherwise, then)):
        if kept := _beside(changed, old):
            return and_(old, implies(sign, kept))
        if changed.op == NOT and (absent := _beside(changed.args[0], old.negation)):
            return or_(old, and_(sign, not_(absent)))
    return or_(and_(condition, then), and_(not_(condition), otherwise))


def _beside(conjunction: Term, part: Term | None) -> Term | None:
    """y, if the conjunction is `part and y`."""
    if conjunction.op == AND and len(conjunction.args) == 2 and part in conjunction.args:
        return conjunction.args[conjunction.args[0] is part]
    return None


def at_most_one(terms: Sequence[Term]) -> Term:
    terms = [term for term in terms if term is not FALSE]
    if len(terms) <= 12:
        return all_(not_(and_(a, b)) for a, b in combinations(terms, 2))
    clashes, earlier = [], FALSE
    for term in terms:
        clashes.append(and_(earlier, term))
        earlier = or_(earlier, term)
    return not_(any_(clashes))


def exactly_one(terms: Sequence[Term]) -> Term:
    return and_(any_(terms), at_most_one(terms))


def forall(binder: Binder, body: Term) -> Term:
    if not any(body.mask & each.mask for each in binder.variables):
        return body
    key = (FORALL, binder.variables, body)
    if not (term := table.get(key)):
        term = make(key, FORALL, (body,), binder)
        term.mask |= QUANTIFIED
    return term


def exists(binder: Binder, body: Term) -> Term:
    return not_(forall(binder, not_(body)))
