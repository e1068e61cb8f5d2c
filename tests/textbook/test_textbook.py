"""Algorithms as people first write them verify, and fail once they are broken."""

from pathlib import Path

import pytest

from approxcheck.api.claims import Claim
from approxcheck.language.declarations.loader import load_texts

SPECS = Path(__file__).parent / "specs"
NONLINEAR = ("facility_location", "knapsack_scheme", "smith_rule")
BREAKS = {
    "clique_removal": ("S - near - {x}", "S - {x}"),
    "dfs_vertex_cover": ("internal.add(u)", "internal.discard(u)"),
    "differencing": ("-(x - y)", "-(x + y)"),
    "dominating_set": ("D.add(v)", "D.update(N(v))"),
    "double_tree": ("order += preorder(children, c)", "order += [c]"),
    "envy_cycles": (
        "j = choose({j for j in Agent if not",
        "j = choose({j for j in Agent if j == j or not",
    ),
    "facility_location": ("t, i = min(events", "t, i = max(events"),
    "first_fit": ("+ x <= 1", "+ x <= 1 / 2"),
    "knapsack_scheme": ("if A[p] <= W", "if A[p] <= 2 * W"),
    "lp_rounding": ("within=2", "within=1.9"),
    "max_cut_local_search": ("> cut(w, S))", "> 2 * cut(w, S) + 1)"),
    "max_sat": ("pos >= neg", "pos <= neg"),
    "multifit": ("hi = C", "hi = lo"),
    "nearest_addition": ("tour.insert(tour.index(i) + 1, j)", "tour[tour.index(i)] = j"),
    "paging": ("cache.append(p)", "cache.clear()"),
    "random_cut": ("within=2", "within=1.9"),
    "smith_rule": ("p[j] / w[j]", "p[j]"),
    "spanner": ("> 3 * w[e]", "< 3 * w[e]"),
    "steiner_tree": ("total += dist.pop(u)", "total += dist.pop(u) - 1"),
    "submodular": ("{max(", "{min("),
    "weighted_matching": ("-w[e]", "w[e]"),
}


def verdict(name, old="", new="", position=-1):
    text = (SPECS / f"{name}.py").read_text(encoding="utf-8")
    assert old in text
    path = Path(f"{name}.py")
    claim = [*load_texts(path, {path.name: text.replace(old, new)}).claims.values()][position]
    bounds = {x: min(n, 2 if name in NONLINEAR else 3) for x, n in claim.bounds.items()}
    return Claim(claim).verify(jobs=1, **bounds).verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in SPECS.glob("*.py")))
def test_it_verifies_and_a_broken_version_fails(name):
    assert verdict(name) == "verified"
    assert verdict(name, *BREAKS[name]) == "failed"


def test_a_coin_satisfies_half_of_the_clauses_and_no_more():
    assert verdict("max_sat", position=0) == "verified"
    assert verdict("max_sat", "within=2", "within=1.9", position=0) == "failed"
