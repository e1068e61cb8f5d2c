"""The prover alone, in this process and with no bounded check before it."""

from unittest import mock

from approxcheck.analyses.hints import hints_of
from approxcheck.language.declarations.loader import with_hints
from approxcheck.obligations.goals import obligations_of
from approxcheck.prove.attempts import Attempts
from approxcheck.prove.search import cases
from approxcheck.prove.search.plans import Plan
from tests.support.effort import SOAK
from tests.support.specs import definition

# Each plan cites other facts, so all are tried. A search that fails uses up all its steps.
HASTY = [(plan, (("whole", "more triggers", 30_000),)) for plan in Plan]


def gaps(claim, keys=None, hasty=False):
    """For each obligation, its gap or None. Hints and the lemmas that they cite are assumed."""
    hinted = with_hints(claim)
    keys = [x.key for x in (*hints_of(hinted), *obligations_of(claim))] if keys is None else keys
    with mock.patch.object(cases, "_FOR_ONE_CASE", HASTY if hasty else cases._FOR_ONE_CASE):
        attempts = Attempts(hinted)
        found = {key: attempts.gap_in(key) for key in keys}
    assert not any(gap and "the kernel rejects" in gap.reason for gap in found.values()), found
    return found


def proves(text, hasty=False):
    return not any(gaps(definition(text), hasty=hasty).values())


def proves_any(claim, keys, hasty=not SOAK):
    """Those of the keys that it proves. They are meant to be false, so only a soak is patient."""
    return [key for key, gap in gaps(claim, keys, hasty).items() if not gap]
