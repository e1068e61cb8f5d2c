"""A few members of a domain settle only what they would settle among all the others."""

import pytest

from approxcheck.basics.errors import TooLarge
from approxcheck.data.scenario import Scenario
from approxcheck.data.values import Map, Seq, element_names
from approxcheck.obligations.goals import obligations_of
from approxcheck.replay.counterexamples.confirm import confirm
from tests.support.specs import definition, lemma

V = element_names({"V": 30}, ["V"])["V"]
THREE = frozenset(V[:3])
LEAST, MOST = (f"{word}(len(S) for S in subsets(V))" for word in ("min", "max"))


def refutes(goal, *rivals):
    claim = definition("import itertools, math\n" + lemma("", goal))
    scenario = Scenario({"V": 30}, {}, rivals=rivals)
    return confirm(claim, obligations_of(claim)[0].key, scenario)


@pytest.mark.parametrize(
    "goal",
    [
        "all(len(S) != 3 for S in subsets(V))",
        "not any(len(S) == 3 for S in subsets(V))",
        "minimizes(7, among=[len(S) for S in subsets(V)], within=2)",
        f"minimizes(7, among=[{LEAST}], within=2)",
        f"6 <= math.floor(1.7 * {LEAST})",
        f"{MOST} < 3",
        f"{MOST} == 2",
    ],
)
def test_one_member_can_refute(goal):
    assert refutes(goal, THREE)


@pytest.mark.parametrize(
    "goal",
    [
        "any(not S for S in subsets(V))",
        "not all(S for S in subsets(V))",
        "not minimizes(3, among=(len(S) for S in subsets(V)))",
        "sum(1 for S in subsets(V)) > 1",
        "len([S for S in subsets(V)]) > 1",
        "0 in {len(S) for S in subsets(V)}",
        "not min(subsets(V), key=len)",
        "min((len(S) for S in subsets(V) if not S), default=9) == 0",
        f"{LEAST} == 0",
        f"{LEAST} != 3",
        f"{LEAST} < 3",
        f"{LEAST} in {{0}}",
        f"{LEAST} in range(1)",
        f"{LEAST} % 2 == 0",
        f"{MOST} > 3",
        f"-{MOST} * 2 < -6",
        f"1 / {MOST} < 1 / 3",
        f"{LEAST} < min(len(S) for S in subsets(V) if S)",
        f"2 ** {LEAST} == 1",
        f"[True, False, False, False][{LEAST}]",
    ],
)
def test_one_member_cannot_refute_a_true_claim(goal):
    with pytest.raises(TooLarge):
        refutes(goal, THREE)


@pytest.mark.parametrize(
    ("domain", "member", "stranger"),
    [
        ("subsets(V - {min(V)})", THREE - {V[0]}, THREE),
        ("partitions(V)", frozenset({frozenset(V)}), frozenset({THREE})),
        ("partitions(V)", frozenset({frozenset(V)}), frozenset({frozenset(V), THREE})),
        ("functions(V, range(2))", Map.fromkeys(V, 1), Map.fromkeys(V, 2)),
        ("itertools.permutations(V)", Seq(V), Seq([V[1], *V[1:]])),
    ],
)
def test_only_a_member_of_the_domain_counts(domain, member, stranger):
    goal = f"all(len(x) < 0 for x in {domain})"
    assert refutes(goal, member)
    with pytest.raises(TooLarge):
        refutes(goal, stranger)
