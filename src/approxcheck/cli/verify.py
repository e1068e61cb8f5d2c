"""What `verify` does once its options are read: verify, print, and write the files asked for."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.basics.errors import UsageError
from approxcheck.basics.files import is_same_file, write_text
from approxcheck.cli.output import say
from approxcheck.cli.session import Session
from approxcheck.data.json_values import dumps
from approxcheck.data.results import ClaimResult, Interrupted, exit_status
from approxcheck.report import as_json as json_report
from approxcheck.report import terminal


def verify_claims(
    as_json: bool,
    verbose: bool,
    save: Path | None,
    check: Path | None,
    junit: Path | None,
    html: Path | None,
    watch: bool,
    **given: Any,
) -> int:
    if watch:
        if as_json or save or check or junit:
            raise UsageError(
                "`--watch` does not go with `--json`, `--save`, `--check` or `--junit`."
            )
        from approxcheck.cli.watch import Watch

        Watch(verbose, html, given).run()
    session = Session(**given, for_record=bool(save or check))
    session.check_outputs(
        {"--check": check, "--save": save, "--junit": junit, "--html": html}, as_json
    )
    if session.settings.cross_check:
        from approxcheck.solve.second_opinion import require_installed

        require_installed()
    if save or check:
        from approxcheck.analyses import records
    recorded = records.read_record(check) if check else None
    results = _verify_all(session, as_json, verbose)
    record = records.record_of(zip(session.claims, results, strict=True)) if save or check else {}
    changes = records.compare(recorded, record) if recorded else []
    regressions = [(each.claim, each.what) for each in changes if each.is_regression]
    if as_json:
        extra = {"changes": list(map(asdict, changes))} if check else {}
        say([dumps(json_report.document(map(json_report.claim, results), **extra))])
    elif len(results) > 1:
        say([terminal.summary(results)])
    if check:
        say(
            (
                f"{'regression' if c.is_regression else 'note'}: {c.claim}: {c.what}"
                for c in changes
            ),
            err=as_json,
        )
        say(
            [f"{'Less' if regressions else 'No less'} is proved than {check} records."], err=as_json
        )
    if save and not (regressions and check and is_same_file(save, check)):
        write_text(save, dumps(record, sort_keys=True) + "\n")
    if junit:
        from approxcheck.report.junit import render as render_junit

        write_text(junit, render_junit(results, regressions))
    if html:
        from approxcheck.report.html import render as render_html

        write_text(html, render_html(results))
    return 1 if regressions else exit_status(results)


def _verify_all(session: Session, as_json: bool, verbose: bool) -> list[ClaimResult]:
    results: list[ClaimResult] = []
    width = max(len(claim.name) for claim in session.claims)

    def show(result: ClaimResult) -> None:
        results.append(result)
        if not as_json:
            say(terminal.report(result, width, verbose, is_alone=len(session.claims) == 1))

    try:
        for result in session.each(verify_and_diagnose, looks_ahead=True):
            show(result)
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, Interrupted):
            show(interruption.result)
        if as_json:
            say([dumps(json_report.document(map(json_report.claim, results), interrupted=True))])
        raise
    return results
