"""The results of `ratio`, `needed`, `repair`, `inspect` and `run` as lines of text."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from approxcheck.analyses.inspection import Inspection
from approxcheck.analyses.needed import Needs
from approxcheck.analyses.ratio.brackets import Bracket
from approxcheck.analyses.ratio.worst import Ratios
from approxcheck.analyses.repair import Repair
from approxcheck.basics.printing import style
from approxcheck.data.results import WorstRun
from approxcheck.data.values import show
from approxcheck.obligations.sizes import show_sizes
from approxcheck.replay.counterexamples.execution import Execution
from approxcheck.report import phrases, terminal
from approxcheck.report.terminal import Lines


def bracket(known: Bracket) -> str:
    if known.unbounded:
        return "unbounded"
    if known.exact is not None:
        return str(known.exact)
    if known.low is None:
        return (
            f"unknown ({known.doubt})" if known.doubt else "undefined (no run has a value above 0)"
        )
    span = f"between {known.low} and {known.high}" if known.high else f"at least {known.low}"
    return f"{span} ({known.doubt or 'no run reaches the upper end'})"


def ratio_rows(found: Ratios, verbose: bool) -> list[tuple[str, str, Fraction | None]]:
    """The sizes, what is known of their ratio, and the most that a run reaches."""
    every = [row for row in found.by_size if row[1].run or row[1].doubt]
    known = (row for row in (every if verbose else found.rises) if row[0])
    rows = [(show_sizes(sizes), bracket(each), each.low) for sizes, each in known]
    hunted = ((x.sizes, x.rival.ratio) for x in found.hunted)
    return rows + [(show_sizes(sizes), f"at least {x} (hunted)", x) for sizes, x in hunted]


def worst_instance(found: Ratios) -> tuple[str, WorstRun] | None:
    worst = found.overall
    if not (run := found.hunted[-1] if found.hunted else worst.run):
        return None
    which = "The worst instance" + ("" if worst.exact and not found.hunted else " found")
    return f"{'An instance' if worst.unbounded else which}{phrases.at(run.sizes)}", run


def proved_ratio(found: Ratios) -> str:
    if found.proved_within is None:
        return "no ratio was proved for all sizes."
    more = ", and tight: the instance below attains it" if found.is_tight else ""
    return f"a ratio of {found.proved_within} is proved for all sizes{more}."


def ratios(found: Ratios, verbose: bool = False) -> Lines:
    claim, worst, rows = found.claim, found.overall, ratio_rows(found, verbose)
    figure = style(bracket(worst), bold=True)
    yield f"{claim.name}  worst ratio {figure}  {phrases.within(claim.bounds)}"
    if worst.has_failing_runs:
        yield f"  warning: {phrases.FAILING_RUNS}"
    width = max((len(row[0]) for row in rows), default=0)
    yield from (f"  {sizes:{width}}  {known}" for sizes, known, _ in rows)
    if found.proof:
        yield f"  {style('proof', bold=True)}: {proved_ratio(found)}"
        yield from terminal.found_lines(found.proof.found, "found")
    if instance := worst_instance(found):
        title, run = instance
        yield ""
        yield f"  {title}:"
        yield from terminal.section("inputs", terminal.bindings(run.scene.shown_inputs))
        yield from terminal.section("run", terminal.steps(run.steps))
        yield from terminal.section("outcomes", terminal.outcomes(run.outcomes))
        yield from terminal.section("optimum", phrases.rival(run.rival))
    yield ""


def needs(found: Needs, with_failures: bool = True) -> Lines:
    baseline = found.baseline
    yield f"{baseline.name}  {phrases.verdict(baseline)}  {phrases.within(baseline.bounds)}"
    if baseline.verdict != "verified":
        yield "  Only a verified claim has conjuncts to spare. `approxcheck verify` says more."
        return
    if not found.trials:
        yield "  It has no invariants."
        return
    for trial in found.trials:
        effect = phrases.failure(trial.failure) if trial.failure else trial.doubt
        status = style(f"{trial.status:9}", bold=True)
        yield f'  {status}  "{trial.conjunct.label}": without it, {effect or "the proof stands"}'
    labels = ", ".join(f'"{each.label}"' for each in found.minimal) or "no conjunct at all"
    kind = "minimal sufficient" if found.minimal_is_certain else "sufficient, perhaps not minimal"
    yield f"  A {kind} set: {labels}"
    for trial in found.trials:
        if trial.failure and with_failures:
            yield ""
            yield f'  Without "{trial.conjunct.label}":'
            yield from terminal.counterexample(trial.failure)
    yield ""


def repair(found: Repair) -> Lines:
    baseline = found.baseline
    within = phrases.within(baseline.bounds)
    yield f"{baseline.name}  {baseline.diagnosis or baseline.verdict}  {within}"
    if not found.found:
        search = found.discovery if found.discovery and found.discovery.stuck else None
        is_fine = baseline.verdict == "verified" and not search
        yield f"  {'Nothing to repair' if is_fine else 'Found none to add'}: {found.reason}."
        yield from terminal.discovery(replace(search, lines=())) if search else ()
        return
    for (loop, is_below), lines in groupby(found.found, lambda each: (each.loop, each.is_below)):
        yield f"  Add {'below the invariants' if is_below else 'at the top'} of the loop at {loop}:"
        yield from (style(" " * (loop.column + 3) + each.text, fg="green") for each in lines)
    yield f"  With {'these' if found.found[1:] else 'this'}, it is verified {within}."


def inspection(found: Inspection) -> Lines:
    yield f"{found.name}  {style('failed', fg='red', bold=True)}  replayed from the report"
    if found.notice:
        yield f"  {style('warning', bold=True)}: {found.notice}; this is the saved text"
    if found.diagnosis in phrases.DIAGNOSES:
        text = phrases.diagnosis(found.diagnosis, [each.failure for each in found.counterexamples])
        yield f"  {style(found.diagnosis, bold=True)}: {text}"
    shown = []
    for each in found.counterexamples:
        lines = list(terminal.counterexample(each.failure))
        if lines in shown:
            continue
        shown.append(lines)
        yield ""
        yield from lines
        for value in each.evaluations:
            yield from terminal.section(
                "eval", [value.text, f"  before: {value.before}", f"  after:  {value.after}"]
            )
        if each.still_fails is not None:
            yield from terminal.section(
                "now", ["it still fails" if each.still_fails else "it no longer applies"]
            )
    yield ""


def no_guarantee(broken_precondition: str) -> str:
    return f"{style('warning', bold=True)}: this run has no guarantee, as {broken_precondition}"


def execution(found: Execution, checked: bool) -> Lines:
    if found.failure:
        yield from terminal.counterexample(found.failure)
        return
    yield from terminal.steps(found.steps)
    yield f"result = {show(found.result)}"
    if found.objective is not None:
        yield f"objective = {phrases.number(found.objective)}"
    for each in found.skipped:
        yield f'skipped {each.word} "{each.label}": {each.reason}'
    if checked:
        every = "Every other" if found.skipped else "Every"
        yield f"{every} invariant and postcondition holds in this run."
