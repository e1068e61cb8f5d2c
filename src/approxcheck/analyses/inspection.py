"""Reopens the counterexamples of a saved `--json` report, by replaying them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from approxcheck.analyses import hints
from approxcheck.basics.errors import ApproxcheckError, TooLarge, UsageError, nearest
from approxcheck.core import nodes, variants
from approxcheck.core.claims import Definition
from approxcheck.core.nodes import DOMAINS, Apply
from approxcheck.core.source import SpecError, as_identifier
from approxcheck.core.types import item_of
from approxcheck.core.walk import free_names, reachable
from approxcheck.data.inputs import Reader
from approxcheck.data.json_values import read_json, to_json
from approxcheck.data.results import ObligationResult
from approxcheck.data.scenario import Scenario, State
from approxcheck.data.values import Concrete, Seq, show
from approxcheck.language.declarations.loader import load_spec, load_texts
from approxcheck.language.declarations.rereading import with_hints
from approxcheck.language.expressions.snippets import read_expression
from approxcheck.obligations.goals import obligations_of
from approxcheck.replay.counterexamples.confirm import Replayed, confirm
from approxcheck.replay.interpreter.machine import Env
from approxcheck.replay.operations.runtime import Fault, Lazy
from approxcheck.verification.jobs import with_shares
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings

FORMAT = 1


@dataclass(frozen=True)
class Evaluation:
    text: str
    before: str
    after: str


@dataclass(frozen=True)
class Reopened:
    failure: ObligationResult
    is_real_run: bool  # It is the run that the diagnosis found.
    evaluations: tuple[Evaluation, ...]
    still_fails: bool | None  # Under the spec as it is now, if that has changed.


@dataclass(frozen=True)
class Inspection:
    name: str
    diagnosis: str | None
    notice: str  # That the spec has changed or is gone.
    counterexamples: tuple[Reopened, ...]


def inspect(
    report: Path, wanted: str | None, expressions: Sequence[str], allow_external: bool = False
) -> list[Inspection]:
    data, wanted = read_json(report), wanted and as_identifier(wanted)
    if (
        not isinstance(data, dict)
        or not isinstance(data.get("claims"), list)
        or "format" not in data
    ):
        raise UsageError(f"{report}: this is not a report. Make one with `verify --json`.")
    if data["format"] != FORMAT:
        raise UsageError(f"{report}: format {data['format']} needs a newer approxcheck.")
    try:
        names = [name for each in data["claims"] for name in _names(each)]
        if wanted and wanted not in names:
            raise UsageError(f"{report} has no claim `{wanted}`. {nearest(wanted, set(names))}")
        chosen = [each for each in data["claims"] if not wanted or wanted in _names(each)]
        failed = [each for each in chosen if each["verdict"] == "failed"]
        inspector = _Inspector(report, expressions, allow_external)
        inspections = [inspector.claim(each) for each in failed]
    except (KeyError, TypeError, AttributeError, IndexError, ValueError) as error:
        raise UsageError(f"{report}: the report is damaged or incomplete ({error!r}).") from None
    for text, refusal in inspector.refusals.items():
        if text not in inspector.understood:
            raise refusal
    return inspections


def _names(claim: Mapping[str, Any]) -> tuple[str, str]:
    return claim["name"], claim["name"].rpartition("::")[2]


class _Inspector:
    def __init__(self, report: Path, expressions: Sequence[str], allow_external: bool) -> None:
        self.report, self.expressions, self.allow_external = report, expressions, allow_external
        # An expression need only make sense for one of the report's claims.
        self.understood: set[str] = set()
        self.refusals: dict[str, SpecError] = {}

    def claim(self, data: Mapping[str, Any]) -> Inspection:
        path, name = Path(data["file"]), _names(data)[1]
        saved = _less(load_texts(path, data["sources"], name).claims[name], data["without"])
        saved = variants.with_consent(saved, self.allow_external)
        has_hints = data.get("diagnosis") == "false-hint"
        saved = with_hints(saved, texts=data["sources"]) if has_hints else saved
        notice, current = "", None
        try:
            current = _less(load_spec(path, name).claims[name], data["without"])
            current = variants.with_consent(current, self.allow_external)
            current = with_hints(current) if has_hints else current
            if {s.name: s.text for s in current.sources} == data["sources"]:
                current = None
            else:
                notice = "the spec has changed since this report was saved"
                names = current.module.visible | saved.module.visible
                saved = replace(saved, module=replace(saved.module, names=names))
        except (ApproxcheckError, KeyError):
            problem = "has changed and no longer gives this claim" if path.exists() else "is gone"
            notice = f"the spec {problem}"
        entries = [(each, False) for each in data["obligations"] if each.get("counterexample")]
        entries = [(data["run"], True), *entries] if data.get("run") else entries
        reopened = (self._reopen(saved, current, *each) for each in entries)
        return Inspection(data["name"], data.get("diagnosis"), notice, tuple(reopened))

    def _reopen(
        self, saved: Definition, current: Definition | None, entry: Mapping[str, Any], is_run: bool
    ) -> Reopened:
        found = next(self._replays(saved, entry, same_place=True), None)
        if found is None:
            what = f"the counterexample to {entry['kind']} of `{entry['label']}`"
            raise UsageError(f"{self.report}: {what} does not replay. Was the report edited?")
        still_fails = None
        if current:
            still_fails = False
            with suppress(UsageError, KeyError, IndexError):
                still_fails = any(self._replays(current, entry, same_place=False))
        failure, replayed = found
        evaluations = (self._evaluate(saved, replayed, text) for text in self.expressions)
        return Reopened(failure, is_run, tuple(evaluations), still_fails)

    def _replays(
        self, claim: Definition, entry: Mapping[str, Any], same_place: bool
    ) -> Iterator[tuple[ObligationResult, Replayed]]:
        is_real = self._scenario(claim, entry["counterexample"]).real_run
        for each in obligations_of(claim, real_runs=is_real):
            is_here = (each.span.line, each.span.column) == (entry["line"], entry["column"])
            is_named = (each.kind, each.label) == (entry["kind"], entry["label"])
            if not is_named or (same_place and not is_here):
                continue
            alone = with_hints(claim, each.span) if each.is_hint else claim
            alone = with_shares(Problem(alone, (), Settings(), is_real)).claim
            for cause in hints.errors_of(alone) if each.is_hint else [each]:
                read = self._scenario(alone, entry["counterexample"])
                if replayed := confirm(alone, cause.key, read, to_json):
                    yield ObligationResult.broken(each, replayed.counterexample), replayed

    def _scenario(self, claim: Definition, data: Mapping[str, Any]) -> Scenario:
        reader, loops = Reader(str(self.report)), claim.loops

        def head(jump: Mapping[str, Any], shown: Mapping[str, Any]) -> State:
            types = {nodes.shown(name): x for name, x in loops[jump["loop"]].scope.items()}
            return {n: reader.read(shown.get(n, x), types[n], n) for n, x in jump["state"].items()}

        jumps = data["replay"]["jumps"]
        is_before = data["replay"]["before_is_last_jump"]
        return Scenario(
            sizes={name: int(data["sizes"][name]) for name in (*claim.bounds, *data["sizes"])},
            inputs={n: reader.read(data["inputs"][n], t, n) for n, t in claim.parameters.items()},
            heads=tuple(
                head(j, data["before"] if is_before and j is jumps[-1] else {}) for j in jumps
            ),
            choices=tuple((None, each) for each in data["replay"]["choices"]),
            real_run=not jumps,
            plans=tuple(tuple((None, x) for x in each) for each in data["replay"].get("plans", ())),
            rivals=tuple(_rivals(claim, reader, data["replay"].get("rivals", ()))),
        )

    def _evaluate(self, claim: Definition, replayed: Replayed, text: str) -> Evaluation:
        scope = claim.variable_types | dict(replayed.loop.scope if replayed.loop else {})
        try:
            node = read_expression(claim, text, scope, "<eval>", truth_only=False)
        except SpecError as error:
            try:
                node = read_expression(claim, text, scope, "<eval>", truth_only=True)
            except SpecError:
                self.refusals.setdefault(text, error)
                return Evaluation(text, *[f"({error.problem})"] * 2)
        self.understood.add(text)

        def value(env: Env | None) -> str:
            if env is None:
                return "(there is no earlier state)"
            replayed.run.runtime.allowance = replayed.run.allowance
            if missing := sorted(free_names(node) - set(env)):
                return f"(`{missing[0]}` has no value yet)"
            try:
                result = replayed.run.evaluate(node, env)
                return show(Seq(result) if isinstance(result, Lazy) else result)
            except Fault as fault:
                return f"(error: {fault.problem})"
            except TooLarge as limit:
                return f"({limit})"

        return Evaluation(text, value(replayed.before), value(replayed.after))


def _rivals(claim: Definition, reader: Reader, saved: Sequence[Any]) -> Iterator[Concrete]:
    """Read as a member of each domain in turn. The replay checks which they belong to."""
    domains = (
        x
        for x in reachable(*claim.body)
        if isinstance(x, Apply) and x.op in (*DOMAINS, "real_functions")
    )
    for type_, each in product(dict.fromkeys(item_of(x.type) for x in domains), saved):
        with suppress(UsageError):
            yield reader.read(each, type_, "rivals")


def _less(claim: Definition, labels: Sequence[str]) -> Definition:
    return variants.without(claim, [each for each in labels if each in variants.labels(claim)])
