"""Substitution, and the facts that a formula states outright."""

from collections.abc import Iterable, Mapping, Sequence

from approxcheck.logic import arithmetic, conditional, products
from approxcheck.logic.boolean import FALSE, TRUE, all_, any_, forall, iff, not_, truth
from approxcheck.logic.comparison import at_most, less
from approxcheck.logic.terms import (
    AND,
    AT_MOST,
    CASES,
    FLAG,
    FLOOR,
    FORALL,
    IFF,
    ITE,
    KINDS,
    MAX,
    NOT,
    PRODUCT,
    SUM,
    UNKNOWN,
    Number,
    Term,
    postorder,
)


class Substitution:
    """Replaces terms inside other terms, folding as it goes and remembering what it has done."""

    def __init__(self, replacements: Mapping[Term, Term]) -> None:
        self.done: dict[Term, Term] = {}
        self.mask = 0
        self.extend(replacements)

    def extend(self, replacements: Mapping[Term, Term]) -> None:
        """Add replacements for terms that have not occurred so far."""
        self.done.update(replacements)
        for term in replacements:
            self.mask |= term.mask & ~KINDS or term.mask

    def __call__(self, root: Term) -> Term:
        done, mask = self.done, self.mask
        if not root.mask & mask:
            return root
        stack = [root]
        while stack:
            term = stack[-1]
            if term in done:
                stack.pop()
                continue
            pending = [arg for arg in term.args if arg.mask & mask and arg not in done]
            if pending and not (term.op == AND and self._has_false(term)):
                stack += pending
                continue
            args = tuple([done.get(arg, arg) for arg in term.args])
            done[term] = term if args == term.args else rebuild(term, args)
        return done[root]

    def _has_false(self, conjunction: Term) -> bool:
        return any(self.done.get(arg) is FALSE for arg in conjunction.args)


def rebuild(term: Term, args: tuple[Term, ...]) -> Term:
    """The term's operator on other arguments."""
    op = term.op
    if op == AND:
        return all_(args)
    if op == NOT:
        return not_(args[0])
    if op == IFF:
        return iff(*args)
    if op == AT_MOST:
        bound, strict = term.data
        return (less if strict else at_most)(args[0], arithmetic.number(bound))
    if op == SUM:
        constant, coefficients = term.data
        weighted = zip(coefficients, args, strict=True)
        return arithmetic.combine([(constant, arithmetic.ONE), *weighted])
    if op == ITE:
        return conditional.ite(*args)
    if op == CASES:
        return arithmetic.cases(zip(term.data, args, strict=True), term.is_partition)
    if op == MAX:
        return conditional.maximum(zip(args[::2], args[1::2], strict=True), some_holds=True)
    if op == FORALL:
        return forall(term.data, args[0])
    if op == FLOOR:
        return products.floor(args[0])
    return (products.multiply if op == PRODUCT else products.divide)(*args)


def free_variables(roots: Iterable[Term]) -> list[Term]:
    terms = postorder(roots)
    bound = {each for term in terms if term.op == FORALL for each in term.data.variables}
    return [term for term in terms if term.op in (FLAG, UNKNOWN) and term not in bound]


def consequences(formula: Term) -> dict[Term, None]:
    """Subterms and negations that must be true if the formula is, by unit propagation."""
    known: dict[Term, None] = {}
    pending = [formula]
    clauses: list[Term] = []
    while pending:
        while pending:
            term = pending.pop()
            if term not in known:
                known[term] = None
                if term.op == AND:
                    pending += term.args
                elif term.op == NOT and term.args[0].op == AND:
                    clauses.append(term.args[0])
        undecided = []
        for clause in clauses:
            open_parts = [part for part in clause.args if part not in known]
            if len(open_parts) == 1:
                pending.append(not_(open_parts[0]))
            elif open_parts:
                undecided.append(clause)
        clauses = undecided
    return known


def either_of(formulas: Sequence[Term]) -> Term:
    """The disjunction, with what all its parts state outright stated beside it."""
    first, *rest = map(consequences, formulas)
    shared = [fact for fact in first if all(fact in other for other in rest)]
    return all_([*shared, any_(formulas)]) if rest else formulas[0]


def fixed_flags(facts: Iterable[Term]) -> dict[Term, Term]:
    """The Boolean variables that the facts decide."""
    fixed = {}
    for fact in facts:
        if fact.op == FLAG:
            fixed[fact] = TRUE
        elif fact.op == NOT and fact.args[0].op == FLAG:
            fixed[fact.args[0]] = FALSE
    return fixed


def constant(value: bool | Number) -> Term:
    return truth(value) if isinstance(value, bool) else arithmetic.number(value)
