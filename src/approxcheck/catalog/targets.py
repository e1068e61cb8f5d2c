"""From what a user names, such as `specs/`, `paper` or `file.py::claim`, to claims."""

import math
import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import UsageError, nearest
from approxcheck.basics.files import reading
from approxcheck.core import variants
from approxcheck.core.claims import Definition
from approxcheck.core.source import BUNDLED, as_identifier
from approxcheck.language.declarations.loader import Spec, load_spec

_LEAST_SECONDS_TO_READ = 3.0  # A file may have many claims, and `--timeout` is for one.


def bundled_groups() -> dict[str, Path]:
    return {path.name: path for path in sorted(BUNDLED.iterdir()) if spec_files(path)}


def _bundled() -> dict[str, Path]:
    return bundled_groups() | {path.stem: path for path in spec_files(BUNDLED)}


def bundled_path(name: str) -> Path | None:
    return _bundled().get(name)


def spec_files(folder: Path) -> list[Path]:
    """Every Python file below the folder, other than hidden ones and pytest's."""

    def is_spec(path: Path) -> bool:
        parts = path.relative_to(folder).parts
        if any(part.startswith((".", "__")) or part == "site-packages" for part in parts):
            return False
        is_test = (
            path.name == "conftest.py"
            or path.stem.startswith("test_")
            or path.stem.endswith("_test")
        )
        return path.is_file() and not (is_test and not _declares_claims(path))

    with reading(folder):
        if folder.is_dir():
            os.listdir(folder)  # `rglob` would take a folder that is closed to us for an empty one.
        return sorted(filter(is_spec, folder.rglob("*.py")))


def _declares_claims(path: Path) -> bool:
    return any(
        line.startswith((b"@algorithm", b"@lemma")) for line in path.read_bytes().splitlines()
    )


def select(
    targets: Iterable[str],
    bounds: Mapping[str, int] | None = None,
    without: Sequence[str] = (),
    timeout: float = math.inf,
) -> list[Definition]:
    """The targets' claims, with each bound and label applied to those that have it."""
    found = {(x.span, x.name): x for target in targets for x in _claims(target, timeout)}
    claims = _named_apart(list(found.values()))
    bounds = {as_identifier(name): bound for name, bound in (bounds or {}).items()}
    _require_known(
        "bound", bounds, {name for each in claims for name in variants.bound_names(each)}
    )
    _require_known(
        "invariant labelled", without, {label for each in claims for label in variants.labels(each)}
    )
    return [
        variants.without(
            variants.with_bounds(
                claim, {n: b for n, b in bounds.items() if n in variants.bound_names(claim)}
            ),
            [label for label in without if label in variants.labels(claim)],
        )
        for claim in claims
    ]


def select_one(target: str) -> Definition:
    claims = _claims(target)
    if len(claims) > 1:
        names = ", ".join(each.name.partition("::")[2] for each in claims)
        raise UsageError(f"{target} has several claims. Add `::` and one of: {names}.")
    return claims[0]


def _require_known(what: str, names: Iterable[str], known: set[str]) -> None:
    for name in names:
        if name not in known:
            raise UsageError(f"No selected claim has the {what} `{name}`. {nearest(name, known)}")


def _claims(target: str, timeout: float = math.inf) -> list[Definition]:
    place, selects, wanted = target.partition("::")
    wanted = as_identifier(wanted)
    with reading(place):
        path = Path(place) if place and Path(place).exists() else bundled_path(place)
    if path is None:
        beside = [
            str(each)
            for each in Path(place).parent.glob("*")
            if each.suffix == ".py" or each.is_dir()
        ]
        suggestion = nearest(place, [*beside, *_bundled()])
        raise UsageError(f"`{place}` is no file, folder or bundled encoding. {suggestion}")
    files = spec_files(path) if path.is_dir() else [path]
    specs = (_read(file, wanted if selects else None, timeout) for file in files)
    claims = [each for spec in specs for each in spec.claims.items()]
    if not claims:
        raise UsageError(f"{place} has no claims. Mark a function with `@algorithm` or `@lemma`.")
    if selects and wanted not in dict(claims):
        raise UsageError(f"{place} has no claim `{wanted}`. {nearest(wanted, dict(claims))}")
    return [claim for name, claim in claims if not selects or name == wanted]


def _read(file: Path, wanted: str | None, timeout: float) -> Spec:
    seconds = max(timeout, _LEAST_SECONDS_TO_READ)
    advice = "Nest fewer loops and helpers in one another, or raise `--timeout`."
    complaint = f"{file}: reading this takes more than {seconds:g} s. {advice}"
    return by_deadline(time.monotonic() + seconds, lambda: load_spec(file, wanted), complaint)


def _named_apart(claims: list[Definition]) -> list[Definition]:
    """Put folders before the names of claims from files that share a name."""
    for depth in range(2, 30):
        counts = Counter(claim.name for claim in claims)
        claims = [
            replace(
                claim,
                name=f"{''.join(Path(claim.span.source.path).parts[-depth:][:1])}/{claim.name}",
            )
            if counts[claim.name] > 1
            else claim
            for claim in claims
        ]
    return claims
