"""`pytest --approxcheck DIR` collects each claim below DIR as a test."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from approxcheck.api import Claim


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("approxcheck").addoption(
        "--approxcheck",
        action="append",
        default=[],
        metavar="DIR",
        help="verify each claim in this folder, spec file or bundled group as a test",
    )


def pytest_ignore_collect(config: pytest.Config) -> bool | None:
    """With no test paths given, the claims are all that is wanted."""
    only_claims = config.getoption("approxcheck") and config.args_source != config.ArgsSource.ARGS
    return True if only_claims else None


@pytest.hookimpl(tryfirst=True)  # Before -k and -m select among the items.
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    for target in session.config.getoption("approxcheck"):
        from approxcheck.targets import bundled_path, spec_files

        place = Path(target) if Path(target).exists() else bundled_path(target)
        files = [] if place is None else spec_files(place) if place.is_dir() else [place]
        before = len(items), session.testsfailed
        for file in files:
            items += session.genitems(
                SpecFile.from_parent(session, path=file.resolve(), nodeid=file.name)
            )
        if before == (len(items), session.testsfailed):
            raise pytest.UsageError(f"--approxcheck: there are no claims in {target}")


class SpecFile(pytest.File):
    def collect(self) -> Iterator["ClaimItem"]:
        from approxcheck import ApproxcheckError, load

        try:
            claims = load(self.path)
        except ApproxcheckError as error:
            raise self.CollectError(str(error)) from None
        for name, claim in claims.items():
            yield ClaimItem.from_parent(self, name=name, claim=claim)


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: "Claim", **node: Any) -> None:
        super().__init__(**node)
        self.claim = claim

    def runtest(self) -> None:
        from click import unstyle

        from approxcheck.report import terminal

        result = self.claim.verify()
        if not result.as_expected:
            lines = [terminal.headline(result), *terminal.details(result)]
            pytest.fail(unstyle("\n".join(lines)), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.claim.definition.span.line - 1, self.claim.name
