"""What spare workers decide of later claims changes no result."""

from dataclasses import replace

from approxcheck.solve.pool import Pool
from approxcheck.verification.ahead import Ahead
from approxcheck.verification.settings import Settings
from approxcheck.verification.verifier import Verifier
from tests.support.specs import definition, lemma

TRUE = definition(lemma("A: set[V]", "requires(len(A) > 1)", "len(A) <= len(V)", V=4))
FALSE = definition(lemma("A: set[V]", "len(A) >= 0", "len(A) != 3", V=4))


def finished(claims, settings):
    ahead = Ahead(claims, settings, 1, 500)
    ahead.poll()
    while ahead._workers and ahead._workers[0].busy:
        ahead._workers[0].connection.poll(1)
        ahead.poll()
    ahead.close()
    return ahead


def result_of(claim, known):
    with Pool(1) as pool:
        verifier = Verifier(pool, Settings())
        verifier.known_ahead = lambda _: known
        return verifier.verify(claim, verifier.deadline())


def test_each_claim_gets_its_own_rows_up_to_the_first_failure():
    ahead = finished([TRUE, FALSE], Settings())
    for claim, rows, verdict in ((TRUE, 5, "verified"), (FALSE, 3, "failed")):
        assert list(known := ahead.take(claim)) == list(range(rows))
        assert (result := result_of(claim, known)) == result_of(claim, {})
        assert result.verdict == verdict


def test_a_variant_of_the_claim_gets_none_of_them():
    assert not finished([TRUE], Settings()).take(replace(TRUE, bounds={"V": 2}))


def test_a_budget_has_other_rows_and_so_gets_none():
    assert not finished([TRUE], Settings(budget=1)).take(TRUE)
