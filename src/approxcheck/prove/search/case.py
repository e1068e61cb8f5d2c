"""One case of a goal, and how a goal's negation becomes one."""

from dataclasses import dataclass, replace

from approxcheck.prove.formulas.algebra import conjuncts
from approxcheck.prove.formulas.terms import Term, variable
from approxcheck.prove.kernel.steps import Clash, Cut, Name, Step


@dataclass(frozen=True)
class Case:
    """Hypotheses, and a goal's denial, which are to be shown contradictory."""

    given: tuple[Term, ...]
    denied: tuple[Term, ...] = ()
    points: tuple[Term, ...] = ()  # The values that the goal is about, such as its rival.
    aside: frozenset[Term] = frozenset()  # The hypotheses that hints may have made needless.
    counted: tuple[Term, ...] = ()  # The sets whose sizes the goal takes.

    def denying(self, denial: Term, steps: list[Step]) -> "Case":
        """With a name for each value that the denial says there is. It appends those steps."""
        case = self
        for each in conjuncts(denial):
            if each.op == "exists":
                steps.append(step := Name(each, variable(each.args[0].sort)))
                body = concluded(step.instance(), step.says(), steps)
                case = replace(case, points=(*case.points, step.name)).denying(body, steps)
            elif each not in case.denied:
                case = replace(case, denied=(*case.denied, each))
        return case


def concluded(formula: Term, source: Term, steps: list[Step]) -> Term:
    """The formula is what remains of a known `or` once its false parts are left out."""
    steps.append(Cut(formula, (Clash(source),)))
    return formula
