"""Small specs written inline, and their verdicts."""

import gc
import textwrap
from pathlib import Path

from approxcheck.api.claims import Claim
from approxcheck.core.shortcuts import ALL, NONE
from approxcheck.language.declarations.loader import load_texts
from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import sizes_within
from approxcheck.verification import jobs
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings

ROOT = Path(__file__).parents[2]
HEADER = "from approxcheck import *\n\nclass V(Sort): ...\n\n"


def source(text):
    return HEADER + textwrap.dedent(text)


def definitions(text):
    return load_texts(Path("spec.py"), {"spec.py": source(text)}).claims


def definition(text):
    return list(definitions(text).values())[-1]


def verify(text, **options):
    return Claim(definition(text)).verify(**{"timeout": 60, "jobs": 2, **options})


def lemma(parameters, *lines, **bounds):
    """The text of a lemma. A line without a contract word is a postcondition."""
    keywords = ", ".join(f"{name}={bound}" for name, bound in {"V": 3, **bounds}.items())
    body = [x if x.startswith("requires(") or " = " in x else f"ensures({x})" for x in lines]
    return f"@lemma({keywords})\ndef claim({parameters}):\n" + "".join(f"    {x}\n" for x in body)


def failed_labels(result):
    return {(each.kind, each.label) for each in result.failures}


def problem_of(claim, optimize=True):
    return Problem(claim, tuple(x.key for x in obligations_of(claim)), settings_for(optimize))


def settings_for(optimize):
    """With all shortcuts, with none, or with those of a set."""
    return Settings(shortcuts=ALL if optimize is True else NONE if optimize is False else optimize)


def statuses(claim, optimize=True, sizes=None):
    """For each obligation, its status and the first size with it. Runs in this process.

    Where its paths can be followed one by one, that must give the same wherever both decide.
    """
    problem = problem_of(claim, optimize)
    found = statuses_by(problem, "merged", sizes)
    if problem.has_paths:
        by_paths = statuses_by(problem, "paths", sizes)
        if all(status != "unknown" for status, _ in (*found.values(), *by_paths.values())):
            assert by_paths == found, claim.span.source.text
    return found


def statuses_by(problem, way, sizes=None):
    keys, packed = problem.goals, problem.pack()
    found = dict.fromkeys(keys, ("valid", None))
    try:
        for size in sizes or sizes_within(problem.claim.bounds):
            goals = [goal for goal, key in enumerate(keys) if found[key][0] != "broken"]
            for goal, outcome in jobs.decide(packed, size, goals, way):
                if outcome.status == "broken" or found[keys[goal]][0] == "valid" != outcome.status:
                    found[keys[goal]] = outcome.status, size
    finally:
        gc.enable()
    return found


def holds(text, optimize=True):
    """True or False. Anything else is an error."""
    found = {status for status, _ in statuses(definition(text), optimize).values()}
    assert "broken" in found or found == {"valid"}, found
    return found == {"valid"}


def algorithm(parameters, code, goal, **bounds):
    """The text of an algorithm, with a `;` between lines."""
    keywords = ", ".join(f"{name}={bound}" for name, bound in {"V": 3, **bounds}.items())
    body = "".join(f"    {line}\n" for line in [*code.split("; "), f"ensures({goal})"])
    return f"@algorithm({keywords})\ndef claim({parameters}):\n{body}"
