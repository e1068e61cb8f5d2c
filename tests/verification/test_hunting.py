"""What a hunt tells of its runs."""

from itertools import islice

import pytest

from approxcheck import load
from approxcheck.report import phrases
from approxcheck.solve.pool import Pool
from approxcheck.verification import episodes
from approxcheck.verification.hunting import Hunt
from approxcheck.verification.protocol import Problem
from approxcheck.verification.settings import Settings
from tests.support.specs import definition, lemma


def test_slow_runs_are_told_from_the_first_one():
    packed = Problem(load("max_sat")["by_rounding"].definition, (), Settings()).pack()
    (first,) = islice(episodes.search(packed, "0/0", None, False), 1)
    assert 0 < first.runs < 5


@pytest.mark.parametrize(
    ("lines", "seconds", "reason"),
    [
        (["requires(n < 0)", "True"], 60, "it found no input that meets `requires`"),
        (["sum(range(10**6 + n)) > 0"], 60, "the runs that it began were too long to finish"),
        (["requires(n >= 0)", "True"], 0, "its time was over before a run had ended"),
    ],
)
def test_a_hunt_without_runs_gives_the_true_reason(lines, seconds, reason):
    with Pool(1) as pool:
        hunt = Hunt(pool, definition(lemma("n: Nat", *lines)), Settings()).run(seconds, 2)
        assert phrases.hunted(hunt.summary()) == f"it ran nothing, as {reason}."
