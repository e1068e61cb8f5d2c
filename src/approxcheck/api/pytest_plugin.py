"""`pytest --approxcheck DIR` collects each claim below DIR as a test."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from approxcheck.basics.errors import ApproxcheckError
from approxcheck.basics.printing import printable

if TYPE_CHECKING:
    from approxcheck.api.claims import Claim


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("approxcheck").addoption(
        "--approxcheck",
        action="append",
        default=[],
        metavar="DIR",
        help="verify each claim in this folder, spec file or bundled group as a test",
    )
    parser.getgroup("approxcheck").addoption(
        "--approxcheck-allow-external",
        action="store_true",
        help="run the specs' `@external` functions, with no sandbox",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session: pytest.Session) -> None:
    """Typed with no test paths, the option asks for the claims alone. In `addopts` it adds them."""
    config = session.config
    is_typed = any(
        str(x).partition("=")[0] == "--approxcheck" for x in config.invocation_params.args
    )
    if is_typed and config.args_source != config.ArgsSource.ARGS:
        config.args = []


@pytest.hookimpl(tryfirst=True)  # Before -k and -m select among the items.
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    collected: set[Path] = set()
    for target in session.config.getoption("approxcheck"):
        paths, before = _files_of(target, session.config), (len(items), session.testsfailed)
        is_repeated = not collected.isdisjoint(paths)
        for path in (each for each in paths if each not in collected):
            collected.add(path)
            node = SpecFile.from_parent(session, path=path, nodeid=_node_id(session, path))
            items += session.genitems(node)
        if before == (len(items), session.testsfailed) and not is_repeated:
            raise pytest.UsageError(f"--approxcheck: there are no claims in {target}")


def _files_of(target: str, config: pytest.Config) -> list[Path]:
    from approxcheck.catalog.targets import bundled_path, spec_files

    # A target in `addopts` must also be found when pytest is started in a subfolder.
    places = (Path(target), bundled_path(target), config.rootpath / target)
    place = next((each for each in places if each and os.path.exists(each)), None)
    try:
        files = [] if place is None else spec_files(place) if place.is_dir() else [place]
    except ApproxcheckError as error:
        raise pytest.UsageError(f"--approxcheck: {error}") from None
    return [file.resolve() for file in files]


def _node_id(session: pytest.Session, path: Path) -> str:
    from approxcheck.core.source import BUNDLED

    roots = (root.resolve() for root in (session.config.rootpath, BUNDLED))
    root = next((each for each in roots if path.is_relative_to(each)), None)
    return printable((path.relative_to(root) if root else path).as_posix())


class SpecFile(pytest.File):
    def collect(self) -> Iterator["ClaimItem"]:
        from approxcheck import load
        from approxcheck.core.variants import with_consent

        is_allowed = self.config.getoption("approxcheck_allow_external")
        try:
            claims = load(self.path, allow_external=is_allowed)
            for claim in claims.values():
                with_consent(claim.definition, is_allowed)
        except ApproxcheckError as error:
            raise self.CollectError(str(error)) from None
        for name, claim in claims.items():
            yield ClaimItem.from_parent(self, name=name, claim=claim)


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: "Claim", **node: Any) -> None:
        super().__init__(**node)
        self.claim = claim

    def runtest(self) -> None:
        from approxcheck.report import terminal

        result = self.claim.verify()
        if not result.as_expected:
            lines = [terminal.headline(result), *terminal.details(result)]
            pytest.fail(printable("\n".join(lines)), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.claim.definition.span.line - 1, printable(self.claim.name)
