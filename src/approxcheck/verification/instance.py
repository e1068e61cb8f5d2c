"""A problem at one size, or one path of it, inside a worker: an encoding and its solver."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from approxcheck.basics.errors import InternalError, TooLarge
from approxcheck.core.nodes import shown
from approxcheck.core.shortcuts import Shortcut
from approxcheck.data.results import Counterexample
from approxcheck.encode.statements import decode
from approxcheck.encode.statements.claims import Encoding
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import FALSE, all_, and_, any_, not_
from approxcheck.logic.comparison import less
from approxcheck.logic.rewrite import Substitution, either_of
from approxcheck.logic.terms import Term
from approxcheck.obligations.goals import Key
from approxcheck.obligations.sizes import show_sizes
from approxcheck.replay.counterexamples.confirm import confirm
from approxcheck.solve import Undecided, second_opinion
from approxcheck.solve.search import Model, Search
from approxcheck.verification.protocol import Outcome, Problem

_SHARED_QUERY_EFFORT, _WIDENING_EFFORT, _WIDEST = 1_000_000, 3_000_000, 64
_TOO_CLOSE = "the claim is too close to an irrational number to decide"
_GHOST_BEYOND_LIMITS = (
    "the ghost's written value fails, and so does every other within the limits on lists and "
    "integer sets, but one beyond them may work. Mend the value, or pin the ghost down with a "
    "conjunct such as `len(G) == n` or `G <= set(range(n))`."
)
_MUST_END = "a mean needs every run to end. Show that this loop does with `decreases`"

_LOOP = "the loop can run longer", "Give it an `invariant`"
_RECURSION = "the recursion can go deeper", "Make sure that it ends"


class Unreal(Undecided):
    """A failure needs a tie that no real run breaks that way."""


class Instance:
    """`Cases` makes these, and sees to it that each is unrolled far enough."""

    def __init__(self, problem: Problem, encoding: Encoding, search: Search) -> None:
        self.problem, self.encoding, self.search = problem, encoding, search
        self.sizes = encoding.universe.sizes
        self.too_deep: dict[object, str] = {}  # By loop: why its unrolling stayed too shallow.
        # The encoder assumes that a fault does not happen, so one that nobody asks about is fatal.
        for key in encoding.failures:
            if key.role != "depth" and key not in problem.obligations:
                raise InternalError(f"No obligation covers {self.describe(key)}.")

    def deepen(self) -> bool:
        """Plan more iterations for each unrolled loop that some run has not finished, and wider
        ranges where runs need them.
        """
        deepened, plan, deepest = False, self.encoding.plan, self.encoding.universe.deepest
        for key in self.encoding.failures:
            if key.role == "range" and not key.variable:
                deepened |= self._widen(key)
            if key.role != "depth":
                continue
            depth = self.encoding.unrolled[key.span]
            try:
                if not self.model(self.formula(key)):
                    continue
                what, advice = _LOOP if key.span.text.startswith(("while", "for ")) else _RECURSION
                self.too_deep[key.span] = (
                    f"{key.span}: {what} than it was unrolled, to depth {depth}. "
                    f"{advice}, or limit it with `requires`."
                )
                if depth < deepest and not self.model(self.formula(key._replace(role="ends"))):
                    plan.depths[key.span] = min(depth + 1 + depth // 3, deepest)
                    deepened = True
            except Undecided as error:
                self.too_deep[key.span] = str(error)
        return deepened

    def _widen(self, key: Key) -> bool:
        """To the least limit that no run passes, if there is one."""
        encoding = self.encoding

        def is_enough(limit: int) -> bool:
            beyond = (and_(x, less(number(limit), end)) for x, end in encoding.extents[key.span])
            return not self.model(any_(beyond), _WIDENING_EFFORT)

        now = encoding.ranges.get(key.span, encoding.universe.largest)
        with suppress(Undecided):
            if key.span in encoding.extents and not is_enough(now) and is_enough(_WIDEST):
                wider = range(now + 1, _WIDEST + 1)
                encoding.plan.ranges[key.span] = wider[bisect_left(wider, True, key=is_enough)]
                return True
        return False

    @cached_property
    def runs_left_out(self) -> str:
        """Why some runs are in no goal's formula, if any are."""
        for key in self.encoding.failures:
            if key.role == "range" and not key.variable and self.model(self.formula(key)):
                return self._out_of_range(key)
        return next(iter(self.too_deep.values()), "")

    def model(self, formula: Term, effort: int = 0) -> Model | None:
        return self.search.model(formula, self.encoding.structure, effort)

    def formula(self, key: Key, *, any_ghosts: bool = False) -> Term:
        """What breaks the goal: with the ghosts as written, or whatever their values."""
        encoding = self.encoding
        if key.role == "unreached":
            return encoding.reaching(key)
        return any_(
            and_(each.formula, each.despite_ghosts())
            if any_ghosts and each.despite_ghosts
            else each.formula
            for each in encoding.failures.get(key, ())
        )

    def attack(self, key: Key) -> tuple[Term, Model | None, bool]:
        """The formula that decides the goal, its model, and whether a witness was poor."""
        formula = self.formula(key)
        model = self.search.model(formula, self.encoding.structure_for(key))
        failures = self.encoding.failures.get(key, ())
        if model is None or not any(each.despite_ghosts for each in failures):
            return formula, model, False
        formula = self.formula(key, any_ghosts=True)
        model = self.model(formula)
        doubts = [and_(each.formula, each.in_doubt()) for each in failures] if model else []
        if any_(doubts) is not FALSE:
            formula = and_(formula, not_(any_(doubts)))
            if not (model := self.model(formula)):
                raise Undecided(f"{key.span}: {_GHOST_BEYOND_LIMITS}")
        return formula, model, True

    def hold_together(self, keys: Sequence[Key]) -> bool:
        """Whether a quick attempt proves all the goals at once. False says nothing."""
        settings = self.problem.settings
        is_wanted = not settings.cross_check and Shortcut.SHARED_QUERIES in settings.shortcuts
        if not is_wanted or keys[0].role in ("unreached", "ends"):
            return False
        with suppress(Undecided, TooLarge):
            # Only whole goals may be left out. A single way to break one need not be symmetric.
            is_plain, structure = self.search.is_plainly_impossible, self.encoding.structure
            left = [x for x in keys if not is_plain(self.formula(x), structure, is_quick=True)]
            ways = [each.formula for key in left for each in self.encoding.failures.get(key, ())]
            return not ways or (
                len(left) > 1 and not self.model(either_of(ways), _SHARED_QUERY_EFFORT)
            )
        return False

    def decide(self, key: Key) -> Outcome:
        formula, model, poor_witness = self.attack(key)
        note = "the written witness is poor, but another value works" if poor_witness else ""
        if self.problem.settings.cross_check and formula is not FALSE and key.role != "unreached":
            other = second_opinion.is_possible(formula)
            if other is None:
                note = second_opinion.UNCONFIRMED
            elif other != (model is not None):
                raise InternalError(f"Z3 and cvc5 disagree on {self.describe(key)}.")
        if model is None:
            if key.role == "ends" and key.span in self.too_deep:
                return Outcome("unknown", reason=self.too_deep[key.span], cut_short=True)
            if key.role == "ends" and any(x.loop.span == key.span for x in self.encoding.heads):
                return Outcome("unknown", reason=f"{key.span}: {_MUST_END}")
            return Outcome("valid", note=note, poor_witness=poor_witness)
        if key.role == "unreached":
            return Outcome("broken")
        if key.role == "range":
            return Outcome("unknown", reason=self._out_of_range(key), cut_short=True)
        model = self._despite_enclosures(formula, model)
        cut = self.too_deep.get(key.span, "") if key.role == "ends" else ""
        return Outcome("broken", self.replay(key, model), cut, cut_short=bool(cut))

    def _despite_enclosures(self, formula: Term, model: Model) -> Model:
        """A model that stays one wherever in their enclosures the irrational numbers lie."""
        if not (known := self.encoding.irrationals.values()):
            return model
        ends = (Substitution({each[0]: each[end] for each in known})(formula) for end in (1, 2))
        if not (robust := self.model(all_([formula, *ends]))):
            raise Undecided(_TOO_CLOSE)
        return robust

    def describe(self, key: Key) -> str:
        return f"{key.span} ({key.role}) at {show_sizes(self.sizes) or 'its only size'}"

    def _out_of_range(self, key: Key) -> str:
        largest = self.encoding.universe.largest
        if key.variable:
            return (
                f"{key.span}: `{shown(key.variable)}` can hold an integer outside 0..{largest}, or "
                f"a list longer than {largest + 1}. Limit it with an invariant, or keep indices in "
                "it."
            )
        return (
            f"{key.span}: `{key.span.text}` can reach outside 0..{max(largest, _WIDEST)}. Limit it "
            "in an earlier line, as in `invariant(0 <= j <= n)` or `requires(k <= n)`, or make it "
            "a `Size`."
        )

    def replay(self, key: Key, model: Model) -> Counterexample:
        scenario = decode.scenario(self.encoding, model, key)
        replayed = confirm(self.problem.claim, key, scenario)
        if replayed is None and self.encoding.has_more_runs:
            raise Unreal
        if replayed is None and self.encoding.irrationals:
            raise Undecided(_TOO_CLOSE)
        if replayed is None and self.problem.claim.has_external:
            raise Undecided(f"{key.span}: a traced call fails here, but no plain call shows it")
        if replayed is None and scenario.plans:
            raise Undecided(f"{key.span}: the solver's adversary could not be replayed")
        if replayed is None:
            raise InternalError(
                f"{self.problem.claim.name}: the solver's counterexample to {self.describe(key)} "
                f"does not replay in CPython: {scenario}"
            )
        return replayed.counterexample
