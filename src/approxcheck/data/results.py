"""What verification finds, as plain typed objects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from approxcheck.core.source import Source, Span
from approxcheck.core.types import Type
from approxcheck.data.scenario import Scenario, State
from approxcheck.data.scenes import Scene
from approxcheck.data.values import Concrete
from approxcheck.obligations.goals import Key, Kind, Obligation
from approxcheck.obligations.sizes import Sizes

Status = Literal["valid", "counterexample", "unknown"]
Verdict = Literal["verified", "failed", "vacuous", "unknown"]
Diagnosis = Literal[
    "wrong-claim", "false-invariant", "weak-invariant", "undetermined", "false-hint"
]
Outcome = Literal["proved", "verified", "not enough", "stopped"]  # Of a search for invariants.
TIMED_OUT = "time ran out"
LOST = "a worker was killed, or passed its memory cap"
EXTERNAL = "an external function is only run, and no number of runs covers all sizes"
CUT_SHORT = "it was stopped early, to leave time for the rest"


@dataclass(frozen=True)
class Frame:
    """One step into a false contract: a part of it, and the variables bound on the way in."""

    span: Span
    bindings: State = field(default_factory=dict)
    truth: bool = False  # Under a `not`, it is a true part that is to blame.
    follows: tuple["Blame", ...] = ()  # The other sides of a false `or`, of which it is the last.


@dataclass(frozen=True)
class Rival:
    """The solution that beats a ratio."""

    solution: State
    value: Concrete
    own_value: Concrete
    claimed: Concrete  # The ratio.
    minimizing: bool
    is_best: bool = True  # Or else there were too many to try, and the ratio may be worse.

    @property
    def worse(self) -> Concrete:
        """The value that the ratio limits."""
        return self.own_value if self.minimizing else self.value

    @property
    def ratio(self) -> Fraction | None:
        """The ratio that this instance has, or None if no finite one fits."""
        better = self.value if self.minimizing else self.own_value
        if not all(isinstance(each, int | Fraction) for each in (self.worse, better)):
            return None
        return Fraction(self.worse, better) if better > 0 else None


@dataclass(frozen=True)
class Blame:
    """Why a contract is false: the path to its false part, and the values there."""

    frames: tuple[Frame, ...]
    values: State = field(default_factory=dict)  # By source text.
    rival: Rival | None = None


@dataclass(frozen=True)
class Choice:
    """A choice that matters, by its variable or else its text. Or it is a `for` loop's item."""

    name: str
    value: Concrete
    is_item: bool = False


@dataclass(frozen=True)
class Step:
    """A moment of a run: a loop's head, or the end."""

    line: int
    title: str
    choices: tuple[Concrete, ...]  # Made since the step before.
    state: State
    named: tuple[Choice, ...] = ()  # The choices as a reader needs them.

    def changed_since(self, earlier: "Step") -> list[str]:
        return [name for name, value in self.state.items() if earlier.state.get(name) != value]


@dataclass(frozen=True)
class Weighed:
    """One outcome of the draws, in a mean."""

    chance: Fraction
    choices: tuple[Concrete, ...]  # What was drawn or chosen, in turn.
    values: State  # What the mean is taken of, and the variables in it.


@dataclass(frozen=True)
class WorstRun:
    """A run that CPython has replayed, with the best rival to its result."""

    sizes: Sizes
    inputs: State
    steps: tuple[Step, ...]
    rival: Rival
    scene: Scene
    outcomes: tuple[Weighed, ...] = ()

    def to_networkx(self, name: str | None = None) -> Any:
        return self.scene.to_networkx(name)


@dataclass(frozen=True)
class Hunted:
    """What a hunt has tried. It proves nothing."""

    runs: int
    largest: Sizes  # Of each bound alone.
    worst_ratio: Fraction | None
    seed: int
    why_none: str = ""  # If there were no runs.


@dataclass(frozen=True)
class Counterexample:
    """A failure that CPython has reproduced."""

    sizes: Sizes
    inputs: State
    before: State
    choices: tuple[Concrete, ...]
    after: State
    fixed: tuple[str, ...]  # The variables before that the loop never assigns.
    problem: str  # Such as "division by zero".
    blame: Blame | None
    ghosts: tuple[str, ...]  # No other values of these would do.
    steps: tuple[Step, ...]
    scenario: Scenario
    jump_loops: tuple[int, ...]  # For each of the scenario's heads, which `while` loop, from 0.
    before_is_jump: bool  # The state before is the last of those heads.
    elements: Mapping[str, list[Concrete]]  # Of each sort.
    types: Mapping[str, Type]  # Of the variables.
    outcomes: tuple[Weighed, ...] = ()  # If the false contract takes a mean.
    named: tuple[Choice, ...] = ()  # The choices as a reader needs them.
    excerpts: State = field(default_factory=dict)  # The entries of input dicts that were read.
    solution: State = field(default_factory=dict)  # The variables with the algorithm's result.
    reproduction: str = ""  # Python that makes the run's calls of external functions.

    @property
    def scene(self) -> Scene:
        return Scene(self.inputs, self.excerpts, self.solution, self.elements, self.types)

    def to_networkx(self, name: str | None = None) -> Any:
        """The graph among the inputs, or the one with this name, with `weight` attributes."""
        return self.scene.to_networkx(name)

    @property
    def constants(self) -> State:
        """The variables that the step cannot change, which need showing only once."""
        return {name: self.before[name] for name in self.fixed if name not in self.changed}

    def varying(self, state: State) -> State:
        constants = self.constants
        return {name: value for name, value in state.items() if name not in constants}

    @property
    def changed(self) -> list[str]:
        return [name for name, old in self.before.items() if self.after.get(name, old) != old]


@dataclass(frozen=True)
class Offer:
    """A hint that would close a gap, and the line above which it can stand."""

    text: str
    line: int


@dataclass(frozen=True)
class Gap:
    """Why an obligation stays open: it is not proved for all sizes."""

    reason: str
    hypotheses: tuple[str, ...] | None = None  # In the spec's words, if the search failed.
    part: str | None = None  # The smallest part of the goal that stays open, unless that is all.
    offer: Offer | None = None
    skipped: frozenset[Span] = frozenset()  # The hints that the search could not assume.


@dataclass(frozen=True)
class ObligationResult:
    key: Key
    kind: Kind
    label: str
    status: Status
    counterexample: Counterexample | None = None
    reason: str = ""  # Why it is unknown.
    note: str = ""
    proved: bool | None = None  # For all sizes, if that was asked.
    gap: Gap | None = None

    @classmethod
    def broken(cls, obligation: Obligation, found: Counterexample) -> "ObligationResult":
        return cls(obligation.key, obligation.kind, obligation.label, "counterexample", found)

    @property
    def span(self) -> Span:
        return self.key.span

    @property
    def line(self) -> int:
        return self.span.line


@dataclass(frozen=True)
class Stuck:
    """A state at a loop's head that meets all invariants that were found, and still fails."""

    goal: str
    inputs: State
    state: State


@dataclass(frozen=True)
class FoundLine:
    loop: Span
    text: str  # Such as `invariant(F <= E)`.
    is_below: bool = False  # It goes below the loop's own invariants, as it relies on them.


@dataclass(frozen=True)
class Discovery:
    """What the search for invariants and measures has come to."""

    outcome: Outcome
    lines: tuple[FoundLine, ...] = ()  # Unless they are enough, they are only what was established.
    left_open: tuple[str, ...] = ()  # If they verify: the obligations that have no proof.
    stuck: Stuck | None = None
    reason: str = ""  # Why it stopped.


@dataclass(frozen=True)
class ClaimResult:
    name: str
    verdict: Verdict
    expected: str
    bounds: Sizes
    obligations: tuple[ObligationResult, ...]
    span: Span
    sources: tuple[Source, ...]
    doc: str = ""
    without: tuple[str, ...] = ()  # The labels of the invariants that were left out.
    diagnosis: Diagnosis | None = None
    real_failure: ObligationResult | None = None  # Broken by a run that starts from the inputs.
    finished: Sizes | None = None  # The largest bounds within which everything was decided.
    reason: str = ""  # Why it is vacuous, unknown or undetermined.
    partial: bool = False  # Some loop has no `decreases`.
    ranges: tuple[str, ...] = ()  # Limits on the inputs that the bounds imply.
    warnings: tuple[str, ...] = ()
    seconds: float = 0
    hunted: Hunted | None = None
    beyond_bounds: bool = False  # The real failure is, and the obligations tell of the bounds.
    proved: bool | None = None  # For all sizes, if that was asked.
    discovery: Discovery | None = None
    tested: int = 0  # How many concrete inputs have passed, if it calls external functions.
    assumption: str = ""  # On which such a claim is verified.
    # No run fails and some reach `ensures`, so only a proof is missing, whatever the verdict is.
    is_provable: bool = False

    @property
    def found(self) -> tuple[FoundLine, ...]:
        """The invariants and measures with which it is proved, or at least verified."""
        search = self.discovery
        return search.lines if search and search.outcome in ("proved", "verified") else ()

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected

    @property
    def timed_out(self) -> bool:
        return any(each.reason.startswith(TIMED_OUT) for each in self.obligations)

    @property
    def failures(self) -> list[ObligationResult]:
        return [each for each in self.obligations if each.status == "counterexample"]

    @property
    def left_open(self) -> list[ObligationResult]:
        return [each for each in self.obligations if each.gap]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been decided about the claim in progress."""

    def __init__(self, result: ClaimResult) -> None:
        self.result = result


def exit_status(results: list[ClaimResult]) -> int:
    surprises = {each.verdict for each in results if not each.as_expected}
    return 1 if surprises - {"unknown"} else 3 if surprises else 0
