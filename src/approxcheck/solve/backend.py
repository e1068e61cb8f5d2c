"""Z3, through its C API: about ten times faster to build terms with than z3py's classes."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

import z3

from approxcheck.logic.arithmetic import is_constant, is_finite, whole
from approxcheck.logic.conditional import guarded_args
from approxcheck.logic.counting import Circuits
from approxcheck.logic.terms import (
    AND,
    AT_MOST,
    CASES,
    FLAG,
    FLOOR,
    FORALL,
    IFF,
    ITE,
    MAX,
    NOT,
    NUMERIC,
    PRODUCT,
    QUOTIENT,
    SUM,
    TRUTH,
    UNKNOWN,
    Number,
    Term,
    is_boolean,
    postorder,
)
from approxcheck.solve import Undecided
from approxcheck.solve.sides import Side, is_named, sides_needed

Ast = Any
Options = Mapping[str, bool | int]
LINEAR: Options = {"arith.solver": 2, "relevancy": 0, "arith.propagate_eqs": False}


def _direct(wrapped: Any) -> Any:
    """The C function itself. Its wrapper doubles the cost to check for errors, which well-typed
    arguments cannot cause.
    """
    return getattr((wrapped.__defaults__ or [None])[-1], "f", wrapped)


_and, _not = _direct(z3.Z3_mk_and), _direct(z3.Z3_mk_not)


def version() -> str:
    return str(z3.get_version_string())


class Context:
    """Owns Z3's terms until it is closed."""

    def __init__(self) -> None:
        config = z3.Z3_mk_config()
        self.z3 = z3.Z3_mk_context(config)
        z3.Z3_del_config(config)
        self._handler = z3.Z3_set_error_handler(self.z3, z3.z3_error_handler)
        self.names = count()  # Z3's choices depend on names, so they must not depend on history.
        self.terms_made = 0
        self.sorts = {True: z3.Z3_mk_int_sort(self.z3), False: z3.Z3_mk_real_sort(self.z3)}

    @property
    def is_cluttered(self) -> bool:
        """Whether it holds enough old terms to be worth the few milliseconds of a new one."""
        return self.terms_made > 50_000

    def close(self) -> None:
        z3.Z3_del_context(self.z3)


class Translation:
    """Our terms as Z3's. Without `integers`, an integer variable may take any real value."""

    def __init__(
        self, context: Context, integers: bool, circuits: Circuits | None, one_sided: bool
    ) -> None:
        self.context, self.z3 = context, context.z3
        self.integers, self.circuits, self.one_sided = integers, circuits, one_sided
        self.asts: dict[Term, Ast] = {}
        self.definitions: dict[Term, Ast] = {}
        self._bounds: dict[Side, Ast] = {}
        self._circuit_of: dict[Term, Term | None] = {}
        self._numerals: dict[tuple[Number, bool], Ast] = {}

    def children(self, term: Term) -> Sequence[Term]:
        if term.op == FORALL:
            return ()  # It stands as a Boolean variable, which instances then constrain.
        if term.op == AT_MOST and self.circuits and is_finite(term.args[0]):
            if term not in self._circuit_of:
                self._circuit_of[term] = self.circuits.comparison(term)
            if circuit := self._circuit_of[term]:
                return (circuit,)
        return term.args

    def add(self, term: Term) -> None:
        """Translate a term whose children are done."""
        self.context.terms_made += 1
        self.asts[term] = self._boolean(term) if is_boolean(term) else self._numeric(term)

    def _many(self, make: Any, asts: list[Ast]) -> Ast:
        return make(self.z3, len(asts), (z3.Ast * len(asts))(*asts))

    def _constant(self, sort: Any) -> Ast:
        return z3.Z3_mk_const(self.z3, z3.Z3_mk_int_symbol(self.z3, next(self.context.names)), sort)

    def _boolean(self, term: Term) -> Ast:
        op, context, asts = term.op, self.z3, self.asts
        if op == AND:
            return self._many(_and, [asts[arg] for arg in term.args])
        if op == NOT:
            return _not(context, asts[term.args[0]])
        if op == IFF:
            return z3.Z3_mk_eq(context, asts[term.args[0]], asts[term.args[1]])
        if op == TRUTH:
            return (z3.Z3_mk_true if term.data else z3.Z3_mk_false)(context)
        if op != AT_MOST:
            return self._constant(z3.Z3_mk_bool_sort(context))
        if circuit := self._circuit_of.get(term):
            return asts[circuit]
        bound, strict = term.data
        is_int = self._is_int(term.args[0]) and bound.denominator == 1
        compare = z3.Z3_mk_lt if strict else z3.Z3_mk_le
        return compare(context, self._as(term.args[0], is_int), self._numeral(bound, is_int))

    def _is_int(self, term: Term) -> bool:
        return self.integers and term.integral

    def _numeral(self, value: Number, is_int: bool) -> Ast:
        key = (value, is_int)
        if key not in self._numerals:
            self._numerals[key] = z3.Z3_mk_numeral(self.z3, str(value), self.context.sorts[is_int])
        return self._numerals[key]

    def _as(self, term: Term, is_int: bool) -> Ast:
        if is_constant(term):
            return self._numeral(term.low, is_int)
        ast = self.asts[term]
        return z3.Z3_mk_int2real(self.z3, ast) if self._is_int(term) and not is_int else ast

    def _numeric(self, term: Term) -> Ast:
        op, context, is_int = term.op, self.z3, self._is_int(term)
        if op == SUM:
            constant, coefficients = term.data
            parts = [self._numeral(constant, is_int)] if constant or not term.args else []
            for arg, coefficient in zip(term.args, coefficients, strict=True):
                part = self._as(arg, is_int)
                if coefficient != 1:
                    part = self._many(z3.Z3_mk_mul, [self._numeral(coefficient, is_int), part])
                parts.append(part)
            return self._many(z3.Z3_mk_add, parts) if len(parts) > 1 else parts[0]
        if op == ITE and is_finite(term):
            condition, then, otherwise = term.args
            branches = self._as(then, is_int), self._as(otherwise, is_int)
            return z3.Z3_mk_ite(context, self.asts[condition], *branches)
        if op == CASES:
            ast = self._numeral(term.data[0], is_int)
            for value, condition in zip(term.data[1:], term.args[1:], strict=True):
                ast = z3.Z3_mk_ite(context, self.asts[condition], self._numeral(value, is_int), ast)
            return ast
        if op == PRODUCT:
            return self._many(z3.Z3_mk_mul, [self._as(arg, is_int) for arg in term.args])
        if op == QUOTIENT:
            a, b = (self._as(arg, False) for arg in term.args)
            zero = self._numeral(0, False)
            is_zero = z3.Z3_mk_eq(context, b, zero)
            return z3.Z3_mk_ite(context, is_zero, zero, z3.Z3_mk_div(context, a, b))
        if op == FLOOR:
            ast = z3.Z3_mk_real2int(context, self._as(term.args[0], False))
            return ast if is_int else z3.Z3_mk_int2real(context, ast)
        self.asts[term] = name = self._constant(self.context.sorts[is_int])
        if is_named(term) and not (self.one_sided and term.mask & NUMERIC):
            self.definitions[term] = self.conjunction([self.bound(term, x) for x in (True, False)])
        return name

    def conjunction(self, asts: list[Ast]) -> Ast:
        return self._many(z3.Z3_mk_and, asts)

    def bound(self, term: Term, is_lower: bool) -> Ast:
        """The term's name is at least its value, or at most. A variable with conditional bounds
        suits the simplex method better than Z3's own `ite`.
        """
        if (term, is_lower) not in self._bounds:
            context, name, is_int = self.z3, self.asts[term], self._is_int(term)
            if term.op == MAX:
                options = [(self.asts[guard], each) for guard, each in guarded_args(term)]
            else:
                holds = self.asts[term.args[0]]
                options = [(holds, term.args[1]), (_not(context, holds), term.args[2])]
            compare = z3.Z3_mk_ge if is_lower else z3.Z3_mk_le
            pairs = [[guard, compare(context, name, self._as(x, is_int))] for guard, x in options]
            self._bounds[term, is_lower] = (
                self._many(z3.Z3_mk_or, list(map(self.conjunction, pairs)))
                if term.op == MAX and not is_lower
                else self.conjunction([z3.Z3_mk_implies(context, *pair) for pair in pairs])
            )
        return self._bounds[term, is_lower]


class Linear(Translation):
    """A product or a quotient stands as a variable, of which only the sign is known. A floor is
    any real less than 1 below its argument, so that Z3 has no integer to branch on for ever.
    """

    def _numeric(self, term: Term) -> Ast:
        if term.op not in (PRODUCT, QUOTIENT, FLOOR):
            return super()._numeric(term)
        context, zero = self.z3, self._numeral(0, False)
        name = self._constant(self.context.sorts[False])
        if term.op == FLOOR:
            x = self._as(term.args[0], False)
            above = self._many(z3.Z3_mk_add, [name, self._numeral(1, False)])
            ends = [z3.Z3_mk_le(context, name, x), z3.Z3_mk_lt(context, x, above)]
            self.definitions[term] = self.conjunction(ends)
            return name
        a, b, both = (
            (z3.Z3_mk_gt(context, each, zero), z3.Z3_mk_lt(context, each, zero))
            for each in (*(self._as(arg, False) for arg in term.args), name)
        )
        facts = []
        for is_negative in (0, 1):
            ways = [self.conjunction([a[i], b[i ^ is_negative]]) for i in (0, 1)]
            facts.append(z3.Z3_mk_eq(context, both[is_negative], self._many(z3.Z3_mk_or, ways)))
        self.definitions[term] = self.conjunction(facts)
        return name


class Solver:
    """One Z3 solver. Use it in a `with` block."""

    def __init__(self, context: Context, options: Options, tactic: str | None = None) -> None:
        self.z3 = context.z3
        if tactic:
            handle = z3.Z3_mk_tactic(self.z3, tactic)
            z3.Z3_tactic_inc_ref(self.z3, handle)
            self.solver = z3.Z3_mk_solver_from_tactic(self.z3, handle)
            z3.Z3_solver_inc_ref(self.z3, self.solver)
            z3.Z3_tactic_dec_ref(self.z3, handle)
        else:
            self.solver = z3.Z3_mk_simple_solver(self.z3)
            z3.Z3_solver_inc_ref(self.z3, self.solver)
        self.model: Any = None
        self.seen: set[Term] = set()
        self._sides: set[Side] = set()
        self._scopes: list[tuple[list[Term], list[Side]]] = [([], [])]  # Seen since each `push`.
        self.configure({"ctrl_c": False, **options})

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._drop_model()
        z3.Z3_solver_dec_ref(self.z3, self.solver)

    def _drop_model(self) -> None:
        if self.model:
            z3.Z3_model_dec_ref(self.z3, self.model)
            self.model = None

    def configure(self, options: Options) -> None:
        params = z3.Z3_mk_params(self.z3)
        z3.Z3_params_inc_ref(self.z3, params)
        for name, value in options.items():
            setter = z3.Z3_params_set_bool if isinstance(value, bool) else z3.Z3_params_set_uint
            setter(self.z3, params, z3.Z3_mk_string_symbol(self.z3, name), value)
        z3.Z3_solver_set_params(self.z3, self.solver, params)
        z3.Z3_params_dec_ref(self.z3, params)

    def push(self) -> None:
        z3.Z3_solver_push(self.z3, self.solver)
        self._scopes.append(([], []))

    def pop(self) -> None:
        z3.Z3_solver_pop(self.z3, self.solver, 1)
        terms, sides = self._scopes.pop()
        self.seen.difference_update(terms)
        self._sides.difference_update(sides)

    def add(self, translation: Translation, formulas: Sequence[Term]) -> None:
        asts, definitions, facts = translation.asts, translation.definitions, []
        new = postorder(formulas, translation.children, self.seen)
        asked = formulas if translation.one_sided else ()
        sides = sides_needed(asked, translation.children, self._sides)
        self._scopes[-1][0].extend(new)
        self._scopes[-1][1].extend(sides)
        for term in new:
            if term not in asts:
                translation.add(term)
            if term in definitions:
                facts.append(definitions[term])
        facts += [translation.bound(*side) for side in sides if is_named(side[0])]
        facts += [asts[formula] for formula in formulas]
        z3.Z3_solver_assert(self.z3, self.solver, translation.conjunction(facts))

    def add_text(self, script: str) -> None:
        z3.Z3_solver_from_string(self.z3, self.solver, script)

    def check(self) -> bool:
        self._drop_model()
        try:
            answer = z3.Z3_solver_check(self.z3, self.solver)
        except z3.Z3Exception as error:
            raise Undecided(f"Z3 gave up: {error}") from None
        if answer == z3.Z3_L_UNDEF:
            raise Undecided(f"Z3 gave up: {z3.Z3_solver_get_reason_unknown(self.z3, self.solver)}")
        return bool(answer == z3.Z3_L_TRUE)

    def values(self, translation: Translation) -> dict[Term, bool | Number]:
        """The model's value for each variable and quantifier that the solver has seen."""
        leaves = (term for term in self.seen if term.op in (FLAG, UNKNOWN, FORALL))
        return {term: self._value(translation.asts[term], is_boolean(term)) for term in leaves}

    def value_named(self, name: str, variable: Term) -> bool | Number:
        if is_boolean(variable):
            sort = z3.Z3_mk_bool_sort(self.z3)
        else:
            sort = (z3.Z3_mk_int_sort if variable.integral else z3.Z3_mk_real_sort)(self.z3)
        constant = z3.Z3_mk_const(self.z3, z3.Z3_mk_string_symbol(self.z3, name), sort)
        return self._value(constant, is_boolean(variable))

    def _value(self, constant: Ast, boolean: bool) -> bool | Number:
        if not self.model:
            self.model = z3.Z3_solver_get_model(self.z3, self.solver)
            z3.Z3_model_inc_ref(self.z3, self.model)
        result = (z3.Ast * 1)()
        if z3.Z3_model_eval(self.z3, self.model, constant, True, result):
            if boolean and (truth := z3.Z3_get_bool_value(self.z3, result[0])) != z3.Z3_L_UNDEF:
                return bool(truth == z3.Z3_L_TRUE)
            if z3.Z3_is_algebraic_number(self.z3, result[0]):
                raise Undecided("the counterexample found is irrational, so it cannot be replayed")
            if z3.Z3_is_numeral_ast(self.z3, result[0]):
                return whole(Fraction(z3.Z3_get_numeral_string(self.z3, result[0])))
        raise Undecided("Z3's model gives no value to a variable")
