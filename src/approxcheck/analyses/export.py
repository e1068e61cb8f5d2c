"""Each obligation, at each size, as an SMT-LIB script that states its expected answer."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from approxcheck.basics.errors import TooLarge
from approxcheck.basics.files import write_text
from approxcheck.core.claims import Definition
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import Sizes, every_size, show_sizes
from approxcheck.solve import Undecided
from approxcheck.verification.jobs import instance_of
from approxcheck.verification.protocol import Problem, unpack
from approxcheck.verification.verifier import Verifier


@dataclass(frozen=True)
class Exported:
    answers: list[str]  # For each file written: "sat", "unsat" or "unknown".
    missing: int  # How many files a limit kept from being written.


def export(verifier: Verifier, claim: Definition, folder: Path) -> Exported:
    packed = Problem(claim, (), verifier.settings).pack()
    calls = [(packed, sizes, folder) for sizes in every_size(claim)]
    answers = [
        each for row in verifier.pool.run(_write, calls, verifier.deadline()) for each in row
    ]
    return Exported(answers, len(calls) * len(obligations_of(claim)) - len(answers))


def _write(packed: bytes, sizes: Sizes, folder: Path) -> Iterator[str]:
    from approxcheck.logic import smtlib
    from approxcheck.logic.boolean import or_

    with suppress(TooLarge):
        instance = instance_of(unpack(packed), sizes)
        claim = instance.problem.claim
        for number, obligation in enumerate(obligations_of(claim), 1):
            key = obligation.key
            formula, answer = instance.formula(key), "unknown"
            with suppress(Undecided):
                formula, model, _ = instance.attack(key)
                answer = "sat" if model else "unsat"
            if key.role == "ends":
                formula = or_(formula, instance.formula(key._replace(role="depth")))
                answer = "sat" if key.span in instance.too_deep else answer
            about = f"{claim.name}: {obligation.kind} of `{obligation.label}`, line {key.span.line}"
            comments = [about, f"sizes: {show_sizes(sizes)}", f"expected: {answer}", _MEANING]
            parts = [
                claim.name,
                f"{number:02}",
                obligation.kind,
                obligation.label[:30],
                show_sizes(sizes),
            ]
            name = ".".join(re.sub(r"\W+", "-", part).strip("-") for part in parts if part)
            write_text(folder / f"{name}.smt2", smtlib.script(formula, answer, comments))
            yield answer


_MEANING = "A model is a way to break the obligation."
