"""The prover alone, in this process and with no bounded check before it."""

import gc
from itertools import chain
from unittest import mock

from approxcheck.analyses.hints import hints_of
from approxcheck.language.declarations.rereading import with_hints
from approxcheck.obligations.goals import obligations_of
from approxcheck.prove.attempts import Attempts
from approxcheck.prove.search import cases, drafts
from approxcheck.prove.search.plans import Plan
from approxcheck.verification.jobs import with_shares
from tests.support.specs import definition, problem_of


def hastily(case):
    """Each method cites other facts, so all are tried. A search that fails uses up its steps."""
    tries = (("whole", "more triggers", 30_000),)
    by_rules = (cases._solved(case, tries, plan) for plan in Plan)
    with mock.patch.multiple(
        drafts, _USUAL=drafts._GLANCE._replace(generations=1), _STEPS_FOR_ALL_IDEAS=1_000_000
    ):
        return cases._first(chain(by_rules, drafts.attempts(case, is_thorough=False)))


def gaps(claim, keys=None, hasty=False):
    """For each obligation, its gap or None. Hints and the lemmas that they cite are assumed."""
    hinted = with_shares(problem_of(with_hints(claim))).claim
    gc.enable()
    keys = [x.key for x in (*hints_of(hinted), *obligations_of(claim))] if keys is None else keys
    with mock.patch.object(cases, "_by_all_means", hastily if hasty else cases._by_all_means):
        attempts = Attempts(hinted)
        found = {key: attempts.gap_in(key) for key in keys}
    assert not any(gap and "the kernel rejects" in gap.reason for gap in found.values()), found
    return found


def proves(text, hasty=False):
    return not any(gaps(definition(text), hasty=hasty).values())


def proves_any(claim, keys, hasty=True):
    """Those of the keys that it proves. They are meant to be false, so it does not wait long."""
    return [key for key, gap in gaps(claim, keys, hasty).items() if not gap]
