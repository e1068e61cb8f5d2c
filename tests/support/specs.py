"""Small specs written inline, and their verdicts."""

import gc
import textwrap
from pathlib import Path

from approxcheck.api.claims import Claim
from approxcheck.language.loader import load_texts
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


def statuses(claim, optimize=True, sizes=None):
    """For each obligation, its status and the first size with it. Runs in this process."""
    keys = [each.key for each in obligations_of(claim)]
    packed = Problem(claim, tuple(keys), Settings(optimize=optimize)).pack()
    found = dict.fromkeys(keys, ("valid", None))
    try:
        for size in sizes or sizes_within(claim.bounds):
            goals = [goal for goal, key in enumerate(keys) if found[key][0] != "broken"]
            for goal, outcome in jobs.decide(packed, size, goals):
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
