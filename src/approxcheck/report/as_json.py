"""Results as JSON data. Only what a hunt has tried depends on timing, so otherwise
equal runs give equal output."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from approxcheck.core.claims import Definition
from approxcheck.core.nodes import Return
from approxcheck.core.source import Source
from approxcheck.core.types import Type
from approxcheck.data.json_values import to_json
from approxcheck.data.results import (
    Blame,
    Choice,
    ClaimResult,
    Counterexample,
    Discovery,
    FoundLine,
    Gap,
    ObligationResult,
    Rival,
    Step,
    Weighed,
    WorstRun,
)
from approxcheck.data.scenario import State
from approxcheck.report import phrases

if TYPE_CHECKING:
    from approxcheck.analyses.needed import Needs
    from approxcheck.analyses.ratio.brackets import Bracket
    from approxcheck.analyses.ratio.worst import Ratios
    from approxcheck.analyses.repair import Repair
    from approxcheck.replay.counterexamples.execution import Execution

FORMAT = 1
Data = dict[str, Any]
Types = Mapping[str, Type]


def document(claims: Iterable[Data], **more: object) -> Data:
    return {"format": FORMAT, "claims": list(claims), **more}


def claim(result: ClaimResult) -> Data:
    data: Data = {
        "name": result.name,
        "verdict": result.verdict,
        "expected": result.expected,
        "diagnosis": result.diagnosis,
        "bounds": dict(result.bounds),
        "finished": result.finished,
        "reason": result.reason or None,
        "partial": result.partial,
        "ranges": list(result.ranges),
        "warnings": list(result.warnings),
        "file": result.span.source.path,
        "without": list(result.without),
        "obligations": list(map(obligation, result.obligations)),
    }
    if result.proved is not None:
        data["proved"] = result.proved
        data |= _discovery(result.span.source, result.found, result.discovery)
    if result.real_failure:
        data["run"] = obligation(result.real_failure)
    if result.tested or result.assumption:
        data |= {"tested": result.tested, "note": result.assumption or None}
    if result.beyond_bounds:
        data["beyond_bounds"] = True
    if tried := result.hunted:
        data["hunted"] = {**asdict(tried), "worst_ratio": to_json(tried.worst_ratio)}
        del data["hunted"]["why_none"]
    if result.verdict == "failed":  # So that `inspect` can replay it whatever becomes of the files.
        data["sources"] = {source.name: source.text for source in result.sources}
    return data


def _lines(lines: Iterable[FoundLine], home: Source) -> list[Data]:
    return [
        {"loop_line": each.loop.line, "text": each.text}
        | ({} if each.loop.source == home else {"file": each.loop.source.name})
        | ({"where": "below"} if each.is_below else {})
        for each in lines
    ]


def _discovery(home: Source, found: Sequence[FoundLine], search: Discovery | None) -> Data:
    data: Data = {"found": _lines(found, home)}
    if search and search.outcome == "verified" and search.left_open:
        data["open_despite_found"] = list(search.left_open)
    if search and (stuck := search.stuck):
        states = {"inputs": _state(stuck.inputs, {}), "state": _state(stuck.state, {})}
        data |= {"established": _lines(search.lines, home), "stuck": {"goal": stuck.goal, **states}}
    return data | ({"search_stopped": search.reason} if search and search.reason else {})


def obligation(result: ObligationResult) -> Data:
    data: Data = {
        "kind": result.kind,
        "label": result.label,
        "file": result.span.source.name,
        "line": result.line,
        "column": result.span.column,
        "status": result.status,
    }
    if result.proved is not None:
        data["proved"] = result.proved
    found, gap = result.counterexample, result.gap
    extras = {
        **_open(gap, phrases.goal(result) if gap else ""),
        "reason": result.reason,
        "note": result.note,
        "counterexample": found and _counterexample(found),
    }
    return data | {name: value for name, value in extras.items() if value}


def _state(state: State, types: Types) -> Data:
    return {name: to_json(value, types.get(name)) for name, value in state.items()}


def _steps(steps: Iterable[Step], types: Types) -> list[Data]:
    return [
        {
            "line": s.line,
            "title": s.title,
            "choices": to_json(s.choices),
            "named": _named(s.named),
            "state": _state(s.state, types),
        }
        for s in steps
    ]


def _named(choices: Iterable[Choice]) -> list[Data]:
    return [{"name": x.name, "value": to_json(x.value), "is_item": x.is_item} for x in choices]


def _counterexample(found: Counterexample) -> Data:
    types, scenario = found.types, found.scenario
    jumps = zip(found.jump_loops, scenario.heads, strict=True)
    return {
        "sizes": dict(found.sizes),
        "inputs": _state(found.inputs, types),
        "before": _state(found.before, types),
        "choices": to_json(found.choices),
        "named": _named(found.named),
        "after": _state(found.after, types),
        "changed": found.changed,
        "problem": found.problem,
        "blame": found.blame and _blame(found.blame),
        "ghosts": list(found.ghosts),
        "steps": _steps(found.steps, types),
        "replay": {
            "jumps": [{"loop": loop, "state": _state(state, types)} for loop, state in jumps],
            "before_is_last_jump": found.before_is_jump,
            "choices": [to_json(value) for _, value in scenario.choices],
            **({"rivals": list(map(to_json, scenario.rivals))} if scenario.rivals else {}),
            **(
                {"plans": [[to_json(x) for _, x in each] for each in scenario.plans]}
                if scenario.plans
                else {}
            ),
        },
        **_outcomes(found.outcomes, types),
        **({"reproduction": found.reproduction} if found.reproduction else {}),
    }


def _outcomes(outcomes: Sequence[Weighed], types: Types) -> Data:
    rows = [
        {
            "probability": to_json(x.chance),
            "choices": to_json(x.choices),
            "values": _state(x.values, types),
        }
        for x in outcomes
    ]
    return {"outcomes": rows} if rows else {}


def _blame(why: Blame) -> Data:
    path = [
        {
            "text": f.span.text,
            "line": f.span.line,
            "value": f.truth,
            "bindings": _state(f.bindings, {}),
            **({"other_sides": list(map(_blame, f.follows))} if f.follows else {}),
        }
        for f in why.frames
    ]
    return {
        "path": path,
        "values": _state(why.values, {}),
        "rival": why.rival and _rival(why.rival),
    }


def _rival(best: Rival) -> Data:
    return {
        "solution": _state(best.solution, {}),
        "value": to_json(best.value),
        "algorithm_value": to_json(best.own_value),
        "ratio": to_json(best.ratio),
        "claimed": to_json(best.claimed),
        **({} if best.is_best else {"may_not_be_best": True}),
    }


def _bracket(known: "Bracket") -> Data:
    data: Data = {"worst": to_json(known.exact), "unbounded": known.unbounded}
    if known.exact is None and not known.unbounded and (known.low or known.doubt):
        data["between"] = [to_json(known.low or 0), to_json(known.high)]
    return data | ({"reason": known.doubt} if known.doubt else {})


def ratios(found: "Ratios") -> Data:
    run, types = found.overall.run, found.claim.variable_types
    return {
        "name": found.claim.name,
        "bounds": dict(found.claim.bounds),
        **_bracket(found.overall),
        "has_failing_runs": found.overall.has_failing_runs,
        "by_size": [{"sizes": sizes, **_bracket(known)} for sizes, known in found.by_size],
        "instance": run and _instance(run, types),
        **_proved_ratio(found),
        **(
            {
                "hunted": [
                    {"at_least": to_json(x.rival.ratio), **_instance(x, types)}
                    for x in found.hunted
                ]
            }
            if found.hunted
            else {}
        ),
    }


def _proved_ratio(found: "Ratios") -> Data:
    if not found.proof:
        return {}
    lines = _lines(found.proof.found, found.claim.span.source)
    return {"proved_within": to_json(found.proved_within), "tight": found.is_tight, "found": lines}


def _instance(run: WorstRun, types: Types) -> Data:
    return {
        "sizes": run.sizes,
        "inputs": _state(run.inputs, types),
        "steps": _steps(run.steps, types),
        "rival": _rival(run.rival),
        **_outcomes(run.outcomes, types),
    }


def _baseline(result: ClaimResult) -> Data:
    return {"name": result.name, "bounds": dict(result.bounds), "verdict": result.verdict}


def needs(found: "Needs") -> Data:
    return {
        **_baseline(found.baseline),
        **{
            status: [each.conjunct.label for each in found.trials if each.status == status]
            for status in ("needed", "redundant", "unknown")
        },
        "minimal": [each.label for each in found.minimal],
        "minimal_is_certain": found.minimal_is_certain,
        "counterexamples": [
            {"without": each.conjunct.label, **obligation(each.failure)}
            for each in found.trials
            if each.failure
        ],
    }


def repair(found: "Repair") -> Data:
    return {
        **_baseline(found.baseline),
        "diagnosis": found.baseline.diagnosis,
        "add": [each.text for each in found.proposals],
        "places": [
            {"loop_line": each.loop.line, "where": "above" if each.goes_first else "below"}
            for each in found.proposals
        ],
        **_discovery(found.baseline.span.source, found.found, found.discovery),
        "reason": found.reason or None,
    }


def execution(definition: Definition, found: "Execution") -> Data:
    last = definition.body[-1]
    data: Data = {"format": FORMAT, "name": definition.name}
    if found.failure:
        data["failure"] = obligation(found.failure)
    else:
        data["result"] = to_json(
            found.result, last.value.type if isinstance(last, Return) else None
        )
        data["objective"] = to_json(found.objective)
    data["skipped"] = list(map(asdict, found.skipped))
    return data | ({"trace": _steps(found.steps, definition.variable_types)} if found.steps else {})


def _open(gap: Gap | None, goal: str) -> dict[str, object]:
    if gap is None:
        return {"open": None}
    helps = {"open_part": gap.part, "offered_hint": gap.offer and asdict(gap.offer)}
    told = {"goal": goal, "reason": gap.reason, "hypotheses": gap.hypotheses}
    return {"open": told, **{name: each for name, each in helps.items() if each}}
