"""A Z3 solver that is asked many related questions, for the prover's search. It is not trusted."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

Expression = Any  # Z3's own.


class Model:
    """Where products of unknowns are too hard for Z3, it may be only nearly a model."""

    def __init__(self, model: z3.ModelRef) -> None:
        self._model, self._context = model, model.ctx.ref()
        self._result = (z3.Ast * 1)()

    def _value(self, expression: Expression) -> z3.Ast:
        z3.Z3_model_eval(self._context, self._model.model, expression.ast, True, self._result)
        return self._result[0]

    def holds(self, formula: Expression) -> bool:
        return bool(z3.Z3_get_bool_value(self._context, self._value(formula)) == z3.Z3_L_TRUE)

    def number(self, term: Expression) -> int | Fraction:
        """An irrational one counts as 0."""
        if not z3.Z3_is_numeral_ast(self._context, value := self._value(term)):
            return 0
        text = z3.Z3_get_numeral_string(self._context, value)
        return Fraction(text) if "/" in text else int(text)

    def identity(self, term: Expression) -> int:
        """It is the same for equal values of an uninterpreted sort."""
        return int(self._value(term).value)


class Dialogue:
    def __init__(self, steps: int) -> None:
        """It gives up on a question after so many steps."""
        self._context = z3.Context()
        self._parser, self._solver = z3.ParserContext(self._context), z3.SimpleSolver(self._context)
        self._solver.set(auto_config=False, rlimit=steps)
        # Z3 reuses the numbers of freed terms, so the time of freeing could sway its search.
        self._models: list[Model] = []
        self.steps_taken, self._numbers = 0, itertools.count()

    def tell(self, script: str) -> None:
        for each in self._parser.from_string(script):
            z3.Z3_solver_assert(self._context.ref(), self._solver.solver, each.ast)

    def switches(self, formulas: Sequence[str]) -> list[Expression]:
        """Each formula holds in the questions that assume its switch."""
        names = [f"on{next(self._numbers)}" for _ in formulas]
        pairs = zip(names, formulas, strict=True)
        self.tell("".join(f"(declare-const {x} Bool)(assert (=> {x} {text}))" for x, text in pairs))
        return list(self._parser.from_string("".join(f"(assert {name})" for name in names)))

    def term(self, text: str) -> Expression:
        return self._parser.from_string(f"(assert (= {text} {text}))")[0].arg(0)

    def check(self, assumed: Sequence[Expression]) -> Model | list[int] | None:
        """A model; or the positions of some assumptions that have none; or None if in doubt."""
        context, solver = self._context.ref(), self._solver
        given = (z3.Ast * len(assumed))(*(each.ast for each in assumed))
        answer = z3.Z3_solver_check_assumptions(context, solver.solver, len(assumed), given)
        self.steps_taken = solver.statistics().get_key_value("rlimit count")
        if answer == z3.Z3_L_FALSE:
            core = {each.ast.value for each in solver.unsat_core()}
            return [i for i, each in enumerate(assumed) if each.ast.value in core]
        if answer == z3.Z3_L_UNDEF and "incomplete" not in solver.reason_unknown():
            return None
        try:
            self._models.append(Model(solver.model()))
        except z3.Z3Exception:
            return None
        return self._models[-1]


class Separator:
    """Solves one kind of linear program, again and again."""

    def __init__(self) -> None:
        self._context = z3.Context()

    def factors(
        self, samples: Sequence[Sequence[int]], vector: Sequence[int]
    ) -> list[int | Fraction] | None:
        """The smallest whose weighted sum is at most -1 on the vector, and on no sample below 0."""
        names = [(f"p{i}", f"m{i}") for i in range(len(vector))]  # A factor's two parts.

        def row(values: Sequence[int]) -> str:
            pairs = (
                (x, *(two if x > 0 else two[::-1])) for x, two in zip(values, names, strict=True)
            )
            return " ".join(f"(* {abs(x)} (- {a} {b}))" for x, a, b in pairs if x)

        unknowns = [name for two in names for name in two]
        script = [f"(declare-const {x} Real)(assert (>= {x} 0))" for x in unknowns]
        script += (f"(assert (>= (+ 0 {row(each)}) 0))" for each in samples if any(each))
        script += f"(assert (<= (+ 1 {row(vector)}) 0))", f"(minimize (+ {' '.join(unknowns)}))"
        solver = z3.Optimize(ctx=self._context)
        solver.from_string("".join(script))
        if solver.check() != z3.sat:
            return None
        model = Model(solver.model())
        parts = [model.number(z3.Real(name, self._context)) for name in unknowns]
        return [a - b for a, b in zip(parts[::2], parts[1::2], strict=True)]
