"""Records of what has been proved, and the ways in which a later result falls short of one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.core.claims import Definition
from approxcheck.data.json_values import read_json
from approxcheck.data.results import ClaimResult
from approxcheck.language.text.wording import plain_label, same_code, wording_of

FORMAT = 1
Record = dict[str, Any]

_FIELDS: dict[str, tuple[type, type | None]] = {
    "verdict": (str, None),
    "bounds": (dict, int),
    "obligations": (dict, str),
    "parameters": (dict, str),
    "requires": (list, str),
    "ensures": (list, str),
    "definitions": (dict, list),
    "partial": (bool, None),
    "reads": (dict, list),
    "proved": (bool, None),
}
_NOT_IN_EVERY_RECORD = ("partial", "reads", "proved")  # Version 0.1.0 did not write them.


@dataclass(frozen=True)
class Change:
    claim: str
    what: str
    is_regression: bool


def record_of(verified: Iterable[tuple[Definition, ClaimResult]]) -> Record:
    return {"format": FORMAT, "claims": {r.name: _entry(claim, r) for claim, r in verified}}


def _entry(claim: Definition, result: ClaimResult) -> Record:
    seen: Counter[str] = Counter()
    obligations = {}
    for each in (x for x in result.obligations if x.kind != "hint"):  # They may change freely.
        name = f"{each.kind}: {plain_label(each.label, each.span.text)}"
        seen[name] += 1
        obligations[name if seen[name] == 1 else f"{name} (#{seen[name]})"] = each.status
    summary = {
        "verdict": result.verdict,
        "expected": result.expected,
        "bounds": dict(result.bounds),
        "partial": result.partial,
        **({} if result.proved is None else {"proved": result.proved}),
    }
    return {**summary, "obligations": obligations, **asdict(wording_of(claim))}


def read_record(path: Path) -> Record:
    record = read_json(path)
    if not isinstance(record, dict) or "format" not in record:
        raise UsageError(f"{path}: this is not a record. Make one with `verify --save`.")
    if record["format"] != FORMAT:
        raise UsageError(f"{path}: format {record['format']} needs a newer approxcheck.")
    if not isinstance(record.get("claims"), dict):
        raise UsageError(
            f"{path}: this is not a record. Make one with `verify --save`, not `--json`."
        )
    for name, entry in record["claims"].items():
        for field, (kind, inner) in _FIELDS.items():
            value = entry.get(field) if isinstance(entry, dict) else None
            if value is None and field in _NOT_IN_EVERY_RECORD:
                continue
            items = value.values() if isinstance(value, dict) else value
            if not isinstance(value, kind) or (
                inner and not all(isinstance(x, inner) for x in items or ())
            ):
                raise UsageError(f"{path}: the `{field}` of {name} is missing or damaged.")
    return record


def compare(old: Record, new: Record) -> list[Change]:
    before, after = old["claims"], new["claims"]
    changes = [Change(name, "the claim is gone", True) for name in before if name not in after]
    changes += [Change(name, "the claim is new", False) for name in after if name not in before]
    for name in before:
        if name in after:
            found = [
                *_proof_changes(before[name], after[name]),
                *_wording_changes(before[name], after[name]),
            ]
            changes += [Change(name, what, is_regression) for what, is_regression in found]
    return changes


def _proof_changes(old: Record, new: Record) -> Iterator[tuple[str, bool]]:
    if old["verdict"] != new["verdict"]:
        yield f"the verdict was {old['verdict']} and is now {new['verdict']}", True
    if new["partial"] and old.get("partial") is False:
        yield "the proof was total and is now partial, as a loop has no `decreases`", True
    if old.get("proved") and not new.get("proved"):
        why = "now is not" if "proved" in new else "this run did not try. Add `--prove`"
        yield f"it was proved for all sizes, and {why}", True
    elif new.get("proved") and not old.get("proved"):
        yield "it is now proved for all sizes", False
    for name, bound in old["bounds"].items():
        now = new["bounds"].get(name)
        if now is None:
            yield f"the bound {name}={bound} is gone", True
        elif now != bound:
            yield (
                f"the bound {name} is {'lower' if now < bound else 'higher'}: {bound} became {now}",
                now < bound,
            )
    yield from (
        (f"the bound {name} is new", False) for name in new["bounds"] if name not in old["bounds"]
    )
    for name, status in old["obligations"].items():
        now = new["obligations"].get(name)
        if now is None:
            yield f"the obligation `{name}` is gone", True
        elif now != status:
            yield f"the status of `{name}` was {status} and is now {now}", True
    for name in new["obligations"]:
        if name not in old["obligations"]:
            yield f"the obligation `{name}` is new", False


def _wording_changes(old: Record, new: Record) -> Iterator[tuple[str, bool]]:
    if old["parameters"] != new["parameters"]:
        was, now = (_signature(each["parameters"]) for each in (old, new))
        yield (
            f"the parameters changed, and with them what it requires: ({was}) became ({now})",
            True,
        )
    for word in ("requires", "ensures"):
        for text in _missing(old[word], new[word]):
            yield f"its {word} changed: it no longer {word} `{text}`", True
        for text in _missing(new[word], old[word]):
            is_weaker = word == "requires"
            yield (
                f"its {word} {'changed' if is_weaker else 'grew'}: it now {word} `{text}`",
                is_weaker,
            )
    old_texts = _texts(old)
    used = set(re.findall(r"\w+", " ".join(old_texts)))
    newly_defined = {name for name in new["definitions"] if name.partition(",")[0] in used}
    for name in sorted(newly_defined.union(old["definitions"])):
        was, now = (each["definitions"].get(name, []) for each in (old, new))
        if len(was) != len(now) or not all(map(same_code, was, now)):
            yield f"`{name.partition(',')[0]}` changed, which its requires or ensures use", True
    for text in dict.fromkeys(old_texts) if old.get("reads") is not None else ():
        reads = [_reads(each, text) for each in (old, new)]
        if reads[0] != reads[1] and not _missing([text], _texts(new)):
            same = set(reads[0]) & set(reads[1])
            before, after = (", ".join(x for x in xs if x not in same) for xs in reads)
            first = "its variables as they first are"
            yield f"`{text}` read {before or first}, and now reads {after or first}", True


def _texts(entry: Record) -> list[str]:
    defined = (text for texts in entry["definitions"].values() for text in texts)
    return list(map(str, [*entry["requires"], *entry["ensures"], *defined]))


def _reads(entry: Record, text: str) -> list[str]:
    return [str(x) for key, xs in entry["reads"].items() if same_code(key, text) for x in xs]


def _missing(these: Sequence[str], those: Sequence[str]) -> list[str]:
    return [text for text in these if not any(same_code(text, other) for other in those)]


def _signature(parameters: Mapping[str, str]) -> str:
    return ", ".join(f"{name}: {type_}" for name, type_ in sorted(parameters.items()))
