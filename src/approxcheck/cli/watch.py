"""`verify --watch`: checks each claim again when it, or anything that it uses, has changed."""

import os
import time
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import watchfiles

from approxcheck.analyses import hints
from approxcheck.analyses.fingerprints import fingerprint
from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.basics.errors import ApproxcheckError, InternalError, UsageError
from approxcheck.basics.files import write_text
from approxcheck.catalog.targets import spec_files
from approxcheck.cli.output import say
from approxcheck.cli.session import Session
from approxcheck.core.claims import Definition
from approxcheck.data.results import ClaimResult
from approxcheck.obligations.goals import obligations_of
from approxcheck.report import terminal
from approxcheck.report.html import render
from approxcheck.verification.verifier import Verifier

_LOOK_SECONDS = 0.25
_RECHECK_MS = 1000  # In case a change comes before the watcher is up, or it gets no events.


class _Changed(Exception):
    """A file was saved during a check, whose result would be out of date."""


class Watch:
    def __init__(self, verbose: bool, html: Path | None, given: dict[str, Any]) -> None:
        self.verbose, self.html, self.given = verbose, html, given
        self.results: dict[str, tuple[Hashable, ClaimResult]] = {}
        places = [Path(each.partition("::")[0]) for each in given["targets"]]
        self.trees = [each for each in places if os.path.isdir(each)]
        self.folders = {each.absolute().parent for each in places if os.path.isfile(each)}
        self.seen, self.next_look = self._stamps(), 0.0

    def run(self) -> NoReturn:
        """Until Ctrl-C."""
        while True:
            self.seen = self._stamps()
            try:
                self._check(Session(**self.given))
            except _Changed:
                continue
            except InternalError:
                raise
            except ApproxcheckError as error:
                if not (self.trees or self.folders):
                    raise
                say([str(error)], err=True)
            say(["Watching for changes. Ctrl-C ends it."])
            self._wait()

    def _check(self, session: Session) -> None:
        session.check_outputs({"--html": self.html})
        if new := {Path(x.span.source.path).parent for x in session.claims} - self.folders:
            self.folders |= new
            self.seen = self._stamps() | self.seen
        marks = {x.name: fingerprint(x, session.settings.prove) for x in session.claims}
        self.results = {x: old for x, old in self.results.items() if old[0] == marks.get(x)}
        session.claims = [each for each in session.claims if each.name not in self.results]
        if not session.claims:
            say(["No claim has changed."])
        elif session.claims[1:]:
            passes = session.each(self._passes_small, self._stop_if_changed)
            is_fine = dict(zip(session.claims, passes, strict=True))
            session.claims.sort(key=is_fine.__getitem__)
        width = max(map(len, marks))
        for result in session.each(verify_and_diagnose, self._stop_if_changed):
            self.results[result.name] = marks[result.name], result
            say(terminal.report(result, width, self.verbose, is_alone=len(marks) == 1))
        every = [self.results[name][1] for name in marks]
        say([terminal.summary(every)] if len(every) > 1 else [])
        if self.html:
            write_text(self.html, render(every))

    def _passes_small(self, verifier: Verifier, claim: Definition) -> bool:
        """So that a slow claim does not hold up the news that another fails."""
        if claim.expected != "verified":
            return True
        return not hints.fails_soon(verifier, claim, obligations_of(claim), verifier.deadline())

    def _stop_if_changed(self) -> None:
        if time.monotonic() > self.next_look:
            if self._stamps() != self.seen:
                raise _Changed
            self.next_look = time.monotonic() + _LOOK_SECONDS

    def _files(self) -> Iterator[Path]:
        """A spec imports only from its own folder."""
        for tree in self.trees:
            with suppress(UsageError):  # The check reports it, and it may yet become readable.
                yield from spec_files(tree)
        for folder in self.folders:
            with suppress(OSError):
                yield from folder.glob("*.py")

    def _stamps(self) -> dict[Path, tuple[int, int]]:
        found = {}
        for path in self._files():
            with suppress(OSError):  # An editor may be replacing it.
                status = path.stat()
                found[path.absolute()] = status.st_mtime_ns, status.st_size
        return found

    def _wait(self) -> None:
        for _ in self._events():
            if self._stamps() != self.seen:
                return

    def _events(self) -> Iterator[object]:
        """The clock's alone, where the system will not watch a folder."""
        with suppress(OSError, RuntimeError):
            yield from watchfiles.watch(
                *self.trees,
                *self.folders,
                recursive=bool(self.trees),
                rust_timeout=_RECHECK_MS,
                yield_on_timeout=True,
            )
        while True:
            time.sleep(_RECHECK_MS / 1000)
            yield None
