"""Results that print as the terminal's report, and show in a notebook as the drawn one."""

from dataclasses import fields
from typing import Any, TypeVar

from approxcheck.analyses.needed import Needs
from approxcheck.analyses.ratio.worst import Ratios
from approxcheck.analyses.repair import Repair
from approxcheck.data.results import ClaimResult
from approxcheck.report import analyses, html, terminal

Result = TypeVar("Result", ClaimResult, Ratios, Needs, Repair)


class _Shown:
    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))


class ShownResult(_Shown, ClaimResult):
    def __str__(self) -> str:
        return html.plain(terminal.report(self, 0, verbose=False, is_alone=True))

    def _repr_html_(self) -> str:
        return html.render([self], is_page=False)


class ShownRatios(_Shown, Ratios):
    def __str__(self) -> str:
        return html.plain(analyses.ratios(self))

    def _repr_html_(self) -> str:
        return html.render([self], "ratios", is_page=False)


class ShownNeeds(_Shown, Needs):
    def __str__(self) -> str:
        return html.plain(analyses.needs(self))

    def _repr_html_(self) -> str:
        return html.render([self], "needs", is_page=False)


class ShownRepair(_Shown, Repair):
    def __str__(self) -> str:
        return html.plain(analyses.repair(self))


_SHOWN: dict[type, Any] = {
    ClaimResult: ShownResult,
    Ratios: ShownRatios,
    Needs: ShownNeeds,
    Repair: ShownRepair,
}


def shown(result: Result) -> Result:
    twin: Result = _SHOWN[type(result)](**{x.name: getattr(result, x.name) for x in fields(result)})
    return twin
