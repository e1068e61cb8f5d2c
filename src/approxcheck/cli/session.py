"""Takes the selected claims through a piece of work, on one pool of workers."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar

from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import is_same_file
from approxcheck.catalog.targets import select
from approxcheck.cli.output import progress
from approxcheck.core.claims import Definition
from approxcheck.core.shortcuts import ALL, NONE, Shortcut
from approxcheck.core.variants import with_consent
from approxcheck.solve.pool import Pool, default_jobs
from approxcheck.verification.ahead import Ahead
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier

T = TypeVar("T")


class Session:
    def __init__(
        self,
        targets: Sequence[str],
        bounds: dict[str, int],
        without: Sequence[str],
        jobs: int | None,
        memory: int,
        no_optimize: bool,
        no_shortcut: Sequence[str],
        allow_external: bool = False,
        **settings: Any,
    ) -> None:
        shortcuts = NONE if no_optimize else ALL.difference(map(Shortcut, no_shortcut))
        self.settings = Settings(shortcuts=shortcuts, **settings)
        found = select(targets, bounds, without, self.settings.budget or self.settings.timeout)
        self.claims = [with_consent(each, allow_external) for each in found]
        self.jobs, self.memory = jobs, memory

    def check_outputs(self, files: Mapping[str, Path | None], as_json: bool = False) -> None:
        """Refuses to write over a spec, or over the file of another option."""
        named = {option: path for option, path in files.items() if path}
        specs = {Path(source.path) for claim in self.claims for source in claim.sources}
        for path in (path for option, path in named.items() if option != "--check"):
            is_python = ".py" in (path.suffix, Path(os.path.realpath(path)).suffix)
            if is_python or any(is_same_file(path, spec) for spec in specs):
                raise UsageError(f"{path}: refusing to write a report over Python source.")
        named |= {"--json": Path("/dev/stdout")} if as_json else {}
        for one, other in combinations(named, 2):
            if {one, other} != {"--check", "--save"} and is_same_file(named[one], named[other]):
                problem = f"`{one}` and `{other}` would use the same file"
                raise UsageError(f"{named[one]}: {problem}. Give each its own.")

    def each(
        self,
        work: Callable[[Verifier, Definition], T],
        while_waiting: Callable[[], None] = lambda: None,
        looks_ahead: bool = False,
    ) -> Iterator[T]:
        """Looking ahead pays if the work starts with a bounded check. `--jobs` rules it out."""
        spare = default_jobs() - 1 if looks_ahead and not self.jobs else 0
        with (
            Pool(self.jobs, self.memory) as pool,
            closing(Ahead(self.claims[1:], self.settings, spare, self.memory)) as ahead,
        ):
            pool.while_waiting = ahead.poll if spare else while_waiting
            verifier = Verifier(pool, self.settings)
            verifier.known_ahead = ahead.take
            for position, claim in enumerate(self.claims, 1):
                title = f"[{position}/{len(self.claims)}] {claim.name}"
                with progress(title) as show:
                    verifier.on_progress = show
                    result = work(verifier, claim)
                yield result
