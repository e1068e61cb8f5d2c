"""cvc5 reads the exported obligations strictly, and gives the answers that they state."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from approxcheck.analyses.export import export
from approxcheck.catalog.targets import select
from approxcheck.solve import second_opinion
from approxcheck.solve.pool import Pool
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier
from tests.support.effort import SOAK, amount

pytest.importorskip("cvc5", reason="cvc5 is an optional extra")

BEYOND_CVC5 = ("max_sat::by_rounding", "max_sat::better")  # It runs out of time on their products.


@pytest.mark.slow
@pytest.mark.parametrize("group", ["paper", "classics"])
def test_cvc5_gives_the_stated_answers(group, tmp_path, figures):
    tally = Counter()
    with Pool(1) as pool:
        for claim in select([group]):
            if claim.name.startswith(BEYOND_CVC5) and not SOAK:
                continue
            most = amount(
                3 if len(claim.bounds) == 1 and group == "paper" else 2,
                4 if group == "paper" else 3,
            )
            small = replace(claim, bounds={name: min(n, most) for name, n in claim.bounds.items()})
            assert export(Verifier(pool, Settings()), small, tmp_path).missing == 0
    for file in sorted(tmp_path.iterdir()):
        script = file.read_text()
        (stated,) = re.findall(r"\(set-info :status (\w+)\)", script)
        answer = second_opinion.answer_to(script)
        assert answer in (None, {"sat": True, "unsat": False}[stated]), file.name
        tally[
            "no answer"
            if answer is None
            else "folded to false"
            if "(assert  false)" in script
            else stated
        ] += 1
    figures(f"cvc5 on {group}: {dict(sorted(tally.items()))}")
    assert tally["sat"] and tally["unsat"] > 50 and tally["no answer"] <= amount(0, 20)
