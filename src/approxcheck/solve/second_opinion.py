"""cvc5's answer to a formula, which it reads as standard SMT-LIB without any of our shortcuts."""

from importlib.util import find_spec

from approxcheck.basics.errors import UsageError
from approxcheck.logic import smtlib
from approxcheck.logic.terms import Term

UNCONFIRMED = "cvc5 could not confirm it"
_MILLISECONDS, _FOR_A_STEP = 20_000, 2_000


def require_installed() -> None:
    if find_spec("cvc5") is None:
        raise UsageError("--cross-check needs cvc5. Install it with `pip install cvc5`.")


def is_possible(formula: Term) -> bool | None:
    return answer_to(smtlib.script(formula, "unknown"))


def answer_to_prover(assertions: str) -> bool | None:
    """cvc5 ignores the triggers that were picked for Z3 if they lead nowhere."""
    standard = assertions.replace(" :weight 2", "")
    return answer_to(f"(set-logic ALL)\n{standard}\n(check-sat)", "enum-inst", _FOR_A_STEP)


def answer_to(
    script: str, option: str = "cegqi-all", milliseconds: int = _MILLISECONDS
) -> bool | None:
    """Whether the script is satisfiable, or None if cvc5 cannot tell in time."""
    import cvc5

    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("tlimit-per", str(milliseconds))
    solver.setOption("strict-parsing", "true")
    solver.setOption(option, "true")
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        if ":status" not in str(command):  # cvc5 would abort on a mismatch.
            output += command.invoke(solver, symbols)
    return {"sat": True, "unsat": False}.get(output.strip())
