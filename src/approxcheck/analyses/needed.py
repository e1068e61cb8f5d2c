"""Which conjuncts of the invariants does the proof need?"""

from collections.abc import Collection
from dataclasses import dataclass

from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Contract
from approxcheck.data.results import ClaimResult, ObligationResult, exit_status
from approxcheck.obligations.goals import obligations_of
from approxcheck.verification.verifier import Verifier


@dataclass(frozen=True)
class Trial:
    """What happens when one conjunct is dropped. With neither field set, the proof stands."""

    conjunct: Contract
    failure: ObligationResult | None
    doubt: str

    @property
    def status(self) -> str:
        return "needed" if self.failure else "unknown" if self.doubt else "redundant"


@dataclass(frozen=True)
class Needs:
    baseline: ClaimResult
    trials: tuple[Trial, ...] = ()
    minimal: tuple[Contract, ...] = ()  # Enough for the proof.
    minimal_is_certain: bool = True  # No single one of those can go.

    @property
    def exit_status(self) -> int:
        is_open = any(each.status == "unknown" for each in self.trials)
        return exit_status([self.baseline]) or (3 if is_open else 0)


def find_needed(verifier: Verifier, claim: Definition) -> Needs:
    deadline = verifier.deadline()
    baseline = verify_and_diagnose(verifier, claim)
    if baseline.verdict != "verified":
        return Needs(baseline)
    known: dict[frozenset[Contract], tuple[ObligationResult | None, str]] = {}

    def drop(conjuncts: Collection[Contract]) -> tuple[ObligationResult | None, str]:
        if (key := frozenset(conjuncts)) not in known:
            weaker = variants.drop(claim, conjuncts)
            known[key] = verifier.first_failure(weaker, obligations_of(weaker), deadline)
        return known[key]

    conjuncts = variants.invariants(claim)
    trials = tuple(Trial(each, *drop([each])) for each in conjuncts)
    # A conjunct may be needed only to preserve another, so each removal earns the rest a new try.
    gone: list[Contract] = []
    while True:
        kept = [each for each in conjuncts if each not in gone]
        spare = next((each for each in reversed(kept) if drop([*gone, each]) == (None, "")), None)
        if spare is None:
            return Needs(baseline, trials, tuple(kept), all(drop([*gone, x])[0] for x in kept))
        gone.append(spare)
