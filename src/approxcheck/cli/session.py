"""Takes the selected claims through a piece of work, on one pool of workers."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from approxcheck.basics.errors import UsageError
from approxcheck.catalog.targets import select
from approxcheck.cli.output import progress
from approxcheck.core.claims import Definition
from approxcheck.solve.pool import Pool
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
        **settings: Any,
    ) -> None:
        self.claims = select(targets, bounds, without)
        self.settings = Settings(optimize=not no_optimize, **settings)
        self.jobs, self.memory = jobs, memory

    def check_outputs(self, outputs: Sequence[Path | None]) -> None:
        specs = {Path(source.path).resolve() for claim in self.claims for source in claim.sources}
        for path in filter(None, outputs):
            if path.resolve() in specs or path.suffix == ".py":
                raise UsageError(f"{path}: refusing to write a report over Python source.")

    def each(self, work: Callable[[Verifier, Definition], T]) -> Iterator[T]:
        with Pool(self.jobs, self.memory) as pool:
            verifier = Verifier(pool, self.settings)
            for position, claim in enumerate(self.claims, 1):
                title = f"[{position}/{len(self.claims)}] {claim.name}"
                with progress(title) as verifier.on_progress:
                    result = work(verifier, claim)
                yield result
