"""The sentences that every kind of report shares."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from approxcheck.data.results import (
    Choice,
    ClaimResult,
    Counterexample,
    Hunted,
    ObligationResult,
    Offer,
    Rival,
    Step,
)
from approxcheck.data.values import Concrete, show
from approxcheck.obligations.sizes import Sizes, show_sizes

DIAGNOSES = {
    "wrong-claim": "the claim itself is false, as this input shows.",
    "false-invariant": "real runs meet the claim, but one breaks an invariant or the measure.",
    "weak-invariant": (
        "real runs are fine within the bounds. None reaches the state before, "
        "so the invariant must rule it out."
    ),
    "undetermined": "the search for a real run that fails hit a limit.",
    "false-hint": "the claim holds within the bounds, but a step of its proof is false.",
}
FAILING_RUNS = "runs that raise an error or never end are left out; `verify` shows one"
_WEAK_MEANS = "real runs meet the claim within the bounds, so the invariants must change."
_HUNTED_INVARIANT = (
    "no run that was tried breaks the claim, but one breaks an invariant or the measure."
)


def within(bounds: Sizes) -> str:
    return f"up to {show_sizes(bounds)}" if bounds else "with no size to bound"


def at(sizes: Sizes) -> str:
    return f" at {show_sizes(sizes)}" if sizes else ""


def verdict(result: ClaimResult) -> str:
    word = "proved for all sizes" if result.proved else result.verdict
    if not result.as_expected and result.expected != "verified":
        return f"{word} (expected {result.expected})"
    is_unusual = result.as_expected and result.verdict != "verified"
    return f"{word} (as expected)" if is_unusual else word


def extent(result: ClaimResult) -> str:
    """What follows the verdict."""
    return "" if result.proved else within(result.bounds)


def diagnosis(kind: str, failures: Sequence[ObligationResult], is_hunted: bool = False) -> str:
    if kind == "false-invariant" and is_hunted:
        return _HUNTED_INVARIANT
    has_means = any(each.counterexample and each.counterexample.outcomes for each in failures)
    return _WEAK_MEANS if kind == "weak-invariant" and has_means else DIAGNOSES[kind]


def remarks(result: ClaimResult) -> list[tuple[str, str]]:
    """What there is to say about a claim beside its counterexamples, each with a heading."""
    lines: list[tuple[str, str]] = []
    if result.diagnosis:
        lines.append(
            (result.diagnosis, diagnosis(result.diagnosis, result.failures, result.beyond_bounds))
        )
    if result.beyond_bounds:
        lines.append(("hunt", "this run lies beyond the bounds."))
    elif result.hunted and result.diagnosis != "wrong-claim":
        lines.append(("hunt", hunted(result.hunted)))
    if result.reason:
        lines.append(("reason", result.reason))
    if any(each.status == "unknown" and each.kind != "hint" for each in result.obligations):
        finished = result.finished
        lines.append(("finished", f"every size {within(finished)}" if finished else "no size"))
    if result.partial and result.verdict == "verified":
        lines.append(("note", "partial correctness only, as a loop has no `decreases`"))
    if result.verdict in ("verified", "vacuous") and not result.proved:
        lines += [("note", each) for each in result.ranges]
    lines += [("note", result.assumption)] if result.assumption else []
    notes = [each for each in result.obligations if each.note]
    lines += [("note", f"{obligation(each)}: {each.note}") for each in notes]
    lines += [("warning", each) for each in result.warnings]
    if result.proved is False and result.verdict == "verified" and not result.found:
        done, count = sum(x.proved is True for x in result.obligations), len(result.obligations)
        lines.append(("proof", f"{done} of {count} obligations hold for all sizes"))
    return lines


def hunted(tried: Hunted) -> str:
    if not tried.runs:
        return f"it ran nothing, as {tried.why_none}."
    worst = f" The worst ratio seen is {tried.worst_ratio}." if tried.worst_ratio else ""
    return (
        f"no failure in {tried.runs:,} runs {within(tried.largest)}, which proves nothing.{worst}"
    )


def obligation(result: ObligationResult) -> str:
    joint = " " if result.kind in ("postcondition", "hint") else " of "
    return f'{result.kind}{joint}"{result.label}"'


def goal(result: ObligationResult) -> str:
    """What is to be proved, in the spec's words."""
    text = result.span.text
    match result.key.role:
        case "initialization":
            return f"{text}, when the loop starts"
        case "preservation":
            return f"{text}, again after these steps"
        case "measure":
            return f"{text} falls, and stays at least 0"
        case "ends":
            return f"{result.label} ends"
        case "error" if result.kind != "hint" and not result.label.startswith("assert "):
            return f"{text} raises no error"
    return result.label if result.key.role == "range" else text


def gap(result: ObligationResult) -> str:
    assert result.gap
    doubt = f". Within the bounds it is unknown: {result.reason}" if result.reason else ""
    return f"{obligation(result)} is open: {result.gap.reason}{doubt}"


def offer(hint: Offer) -> list[str]:
    where = f"above line {hint.line}. It holds within the bounds, and the goal follows from it."
    return [hint.text, where]


def failure(result: ObligationResult) -> str:
    assert result.counterexample
    return f"{obligation(result)} fails{at(result.counterexample.sizes)}"


def number(value: Concrete) -> str:
    """A long fraction comes with its decimal."""
    is_long = isinstance(value, Fraction) and value.denominator > 100 and abs(value) < 1e300
    return f"{show(value)} (about {float(value):.6g})" if is_long else show(value)


def choice(made: Choice) -> str:
    name = f"({made.name})" if isinstance(made.value, bool) and " " in made.name else made.name
    return f"{name} = {show(made.value)}"


def choices(named: Sequence[Choice]) -> str:
    """Each part starts with a comma."""
    groups = groupby(named, key=lambda each: "for" if each.is_item else "choosing")
    return "".join(f", {word} {', '.join(map(choice, group))}" for word, group in groups)


def step(moment: Step) -> str:
    return moment.title + choices(moment.named)


def ghosts(found: Counterexample) -> str:
    names = " and ".join(found.ghosts)
    return f"no other value of the ghost{'s' * (len(found.ghosts) > 1)} {names} works"


def rival(best: Rival) -> list[str]:
    solution = ", ".join(f"{name} = {show(value)}" for name, value in best.solution.items())
    ratio = (
        "no finite ratio fits"
        if best.ratio is None
        else f"the ratio is {'' if best.is_best else 'at least '}{best.ratio}"
    )
    return [
        f"the algorithm's value is {show(best.own_value)}",
        f"{'the best' if best.is_best else 'a'} rival's is {show(best.value)}"
        + (f", with {solution}" if solution else ""),
        f"{ratio}, and the claim allows {show(best.claimed)}",
        *_inverse_hint(best),
    ]


def _inverse_hint(best: Rival) -> list[str]:
    if best.minimizing or not (isinstance(best.claimed, Fraction) and 0 < best.claimed < 1):
        return []
    mend = f"for {best.claimed} of the optimum, write `within={1 / best.claimed}`"
    return [f"ratios are at least 1: {mend}"]


def shown_failures(result: ClaimResult) -> list[ObligationResult]:
    """The real run first, then the obligations that say something else."""
    real = result.real_failure
    others = [
        each for each in result.failures if not (real and real.key == each.key and _is_real(each))
    ]
    return [real, *others] if real else others


def _is_real(result: ObligationResult) -> bool:
    return bool(result.counterexample and result.counterexample.scenario.real_run)
