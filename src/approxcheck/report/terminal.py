"""Verdicts and counterexamples as lines of text. Decoration is plain ASCII."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from approxcheck.basics.printing import style
from approxcheck.core.source import Span, short_path
from approxcheck.data.results import (
    Blame,
    ClaimResult,
    Counterexample,
    Discovery,
    FoundLine,
    ObligationResult,
    Step,
    Weighed,
)
from approxcheck.data.scenario import State
from approxcheck.data.scenes import Scene
from approxcheck.data.values import show
from approxcheck.report import phrases

Lines = Iterator[str]

_COLORS = {"valid": "green", "counterexample": "red", "unknown": "yellow"}
_WIDTH = 88
_MOST_UNKNOWN = _MOST_GOALS = 3
_MOST_OUTCOMES = 16


def headline(result: ClaimResult, name_width: int = 0) -> str:
    color = "green" if result.as_expected else "yellow" if result.verdict == "unknown" else "red"
    verdict = style(phrases.verdict(result), fg=color, bold=True)
    seconds = style(f"{result.seconds:.1f} s", dim=True)
    parts = (f"{result.name:{name_width}}", verdict, phrases.extent(result), seconds)
    return "  ".join(filter(None, parts))


def report(result: ClaimResult, name_width: int, verbose: bool, *, is_alone: bool) -> Lines:
    """Among other claims, a failure that was expected takes one line."""
    yield headline(result, name_width)
    if verbose or is_alone or not (result.as_expected and result.verdict == "failed"):
        yield from details(result, verbose)


def details(result: ClaimResult, verbose: bool = False) -> Lines:
    """All that goes below a claim's headline. An expected failure shows one counterexample."""
    for heading, text in phrases.remarks(result):
        yield f"  {style(heading, bold=True)}: {text}"
    unknown = [
        x for x in result.obligations if x.status == "unknown" and result.verdict == "failed"
    ]
    for each in result.obligations if verbose else unknown[:_MOST_UNKNOWN]:
        status = style(f"{'proved' if each.proved else each.status:14}", fg=_COLORS[each.status])
        reason = f": {each.reason}" if each.reason else ""
        yield f"  {status}  {phrases.obligation(each)}, line {each.line}{reason}"
    if unknown[_MOST_UNKNOWN:] and not verbose:
        yield f"  and {len(unknown) - _MOST_UNKNOWN} more that are unknown (-v shows them)"
    is_told = result.discovery and (result.discovery.lines or result.discovery.stuck)
    yield from _open_goals(result.left_open if verbose or not is_told else (), verbose)
    yield from discovery(result.discovery) if result.discovery else ()
    failures = phrases.shown_failures(result)
    in_full = len(failures) if verbose or not (result.as_expected or result.real_failure) else 1
    for each in failures[:in_full]:
        yield ""
        yield from counterexample(each)
    others = [each for each in failures[in_full:] if each.key != failures[0].key]
    yield from [""] if others else []
    yield from (f"  {each.span}: {phrases.failure(each)} too (-v shows it)" for each in others)
    if failures:
        yield ""


def found_lines(lines: Sequence[FoundLine], heading: str) -> Lines:
    for (loop, is_below), own in groupby(lines, lambda each: (each.loop, each.is_below)):
        where = ", below its own invariants" if is_below else ""
        yield f"  {heading} for the loop at {short_path(loop.source.path)}:{loop.line}{where}:"
        yield from (style(f"    {each.text}", fg="green") for each in own)


def discovery(search: Discovery) -> Lines:
    yield from found_lines(search.lines, "established" if search.stuck else "found")
    if search.outcome == "verified" and search.lines:
        yield "  With these it is verified within the bounds, but the proof stays open:"
        yield from (f"    {each}" for each in search.left_open)
    if stuck := search.stuck:
        yield f"  No invariants were found that show `{stuck.goal}`."
        if stuck.state:
            yield f"  It fails from this state{', which meets those lines' * bool(search.lines)}:"
            yield from section("inputs", bindings(stuck.inputs))
            yield from section("state", bindings(stuck.state))
    if search.reason:
        yield f"  The search for invariants stopped: {search.reason}."


def _open_goals(left: Sequence[ObligationResult], verbose: bool) -> Lines:
    """The first few that a hint might close come with their hypotheses."""
    hard = [each for each in left if each.gap and each.gap.hypotheses is not None]
    for each in left:
        yield f"  {each.span}: {style(phrases.gap(each), fg='yellow')}"
        if each in (hard if verbose else hard[:_MOST_GOALS]):
            assert each.gap
            yield from section("given", each.gap.hypotheses or ())
            yield from section("goal", [phrases.goal(each)])
            yield from section("open", [each.gap.part] if each.gap.part else [])
            yield from section("try", phrases.offer(each.gap.offer) if each.gap.offer else [])


def summary(results: Sequence[ClaimResult]) -> str:
    counts: dict[str, int] = {}
    for result in results:
        counts[phrases.verdict(result)] = counts.get(phrases.verdict(result), 0) + 1
    parts = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    return f"{len(results)} claims: {parts}; {sum(each.seconds for each in results):.1f} s"


def counterexample(result: ObligationResult) -> Lines:
    found = result.counterexample
    assert found
    yield f"  {result.span}: {style(phrases.failure(result), fg='red', bold=True)}"
    yield from (f"    {line}" for line in _source(result.span))
    yield from section("inputs", bindings(found.scene.shown_inputs))
    if found.scenario.real_run and len(found.steps) > 1:
        yield from section("run", steps(found.steps))
    else:
        yield from section("with", bindings(found.constants))
        yield from section("before", bindings(found.varying(found.before)))
        yield from section("item", [phrases.choice(x) for x in found.named if x.is_item])
        yield from section("choices", [phrases.choice(x) for x in found.named if not x.is_item])
        if found.after != found.before:
            yield from section("after", bindings(found.varying(found.after), found.changed))
    yield from section("outcomes", outcomes(found.outcomes))
    yield from section("because", because(found))
    if found.reproduction:
        yield "    " + style(
            "to reproduce it in Python, where an element is its number:", bold=True
        )
        yield from (f"      {line}" for line in found.reproduction.splitlines())


def _source(span: Span) -> list[str]:
    lines = span.source.lines[span.line - 1 : span.end_line]
    indent = min(len(line) - len(line.lstrip()) for line in lines if line.strip())
    return [style(line[indent:], fg="cyan") for line in lines]


def section(heading: str, lines: Sequence[str]) -> Lines:
    for i, line in enumerate(lines):
        yield "    " + style(f"{'' if i else heading:9}", bold=True) + line


def bindings(state: State, changed: Collection[str] = ()) -> list[str]:
    return [
        style(f"{name} = {show(value)}", fg="yellow") + "  (changed)"
        if name in changed
        else f"{name} = {show(value)}"
        for name, value in state.items()
    ]


def steps(run: Sequence[Step]) -> list[str]:
    """Each step with what it chose and what it changed."""
    lines, known = [], dict[str, object]()
    has_several_loops = len({step.line for step in run[:-1]}) > 1
    for step in run:
        known |= {each.name: each.value for each in step.named}
        news = [
            f"{n} = {show(x)}" for n, x in step.state.items() if n not in known or known[n] != x
        ]
        known |= step.state
        title = f"{f'line {step.line}, ' if has_several_loops else ''}{phrases.step(step)}"
        if len(line := f"{title}: {', '.join(news)}") <= _WIDTH:
            lines.append(line if news else title)
        else:
            lines += [f"{title}:", *(f"  {each}" for each in news)]
    return lines


def outcomes(weighed: Sequence[Weighed]) -> list[str]:
    """Those that end alike are shown as one."""
    chances: dict[str, Fraction] = {}
    for each in weighed:
        text = ", ".join(bindings(each.values))
        chances[text] = chances.get(text, Fraction(0)) + each.chance
    shown, rest = list(chances.items())[:_MOST_OUTCOMES], list(chances.values())[_MOST_OUTCOMES:]
    shown += [(f"{len(rest)} more, which --json lists", sum(rest, Fraction(0)))] if rest else []
    width = max((len(str(chance)) for _, chance in shown), default=0)
    return [f"probability {chance!s:{width}}  {text}" for text, chance in shown]


def because(found: Counterexample) -> list[str]:
    lines = blame(found.blame, found.scene) if found.blame else [found.problem]
    return [*lines, phrases.ghosts(found)] if found.ghosts else lines


def blame(why: Blame, scene: Scene) -> list[str]:
    lines: list[str] = []
    for depth, frame in enumerate(why.frames):
        sides = (line for side in frame.follows for line in blame(side, scene))
        given = ", ".join(bindings(scene.abridged(frame.bindings)))
        text = f"{frame.span.text} is {'true' if frame.truth else 'false'}"
        lines += (f"{'  ' * depth}{x}" for x in (*sides, f"{text} for {given}" if given else text))
    bound = {name for frame in why.frames for name in frame.bindings}
    facts = bindings(scene.abridged({x: y for x, y in why.values.items() if x not in bound}))
    facts += phrases.rival(why.rival) if why.rival else []
    return lines + [f"{'  ' * len(why.frames)}{fact}" for fact in facts]
