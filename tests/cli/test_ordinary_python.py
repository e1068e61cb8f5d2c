"""Records, `None`, closures and methods work in every command."""

import json

import pytest

from tests.support.command import approxcheck, report, spec_file

SPEC = """
import math
import random
from dataclasses import dataclass
from typing import Callable, Mapping

@dataclass
class Graph:
    w: Mapping[set[V], Real]
    root: V | None

@algorithm(V=4)
def matching(G: Graph, bonus: Callable[[V], bool]):
    requires(all(len(e) == 2 and G.w[e] == 1 for e in G.w))
    M, left, lightest = set(), set(G.w), math.inf

    def take(e):
        M.add(e)
        left.difference_update({f for f in left if e & f})

    while left:
        invariant(left <= set(G.w), "remaining")
        invariant(M <= set(G.w) and disjoint(M) and not union(M) & union(left), "matching")
        invariant(all(e in left or e & union(M) for e in G.w), "maximal")
        take(e := choose(left))
        lightest = min(lightest, G.w[e])
    rivals = (len(N) for N in subsets(G.w) if disjoint(N))
    ensures(maximizes(len(M), among=rivals, within=RATIO))
    return G.root, len(M), lightest

@algorithm()
def coin(n: int):
    ensures(random.random() < 1)
"""


@pytest.fixture
def target(tmp_path):
    return lambda ratio="2": f"{spec_file(tmp_path, SPEC.replace('RATIO', ratio))}::matching"


def test_a_refused_claim_stops_its_file_but_not_its_neighbour(target):
    done = approxcheck("verify", target().partition("::")[0])
    assert done.returncode == 2 and "cannot draw" in done.stderr
    assert report("verify", target())[1][0]["verdict"] == "verified"


def test_a_counterexample_can_be_shown_run_and_inspected(target, tmp_path):
    status, (claim,) = report("verify", target("3 / 2"), "--html", tmp_path / "page.html")
    inputs = claim["run"]["counterexample"]["inputs"]
    assert status == 1 and inputs["G"]["root"] in (None, "v0") and len(inputs["G"]["w"]) == 3
    assert "root" in (tmp_path / "page.html").read_text(encoding="utf-8")
    (tmp_path / "input.json").write_text(json.dumps(inputs))
    done = approxcheck("run", target(), "--input", tmp_path / "input.json", "--json")
    assert json.loads(done.stdout)["result"][1:] in ([1, 1], [2, 1])


def test_run_gives_none_and_infinity(target, tmp_path):
    (tmp_path / "input.json").write_text('{"G": {"w": [], "root": null}, "bonus": {}}')
    done = approxcheck("run", target(), "--input", tmp_path / "input.json", "--json")
    assert json.loads(done.stdout)["result"] == [None, 0, "inf"]


def test_ratio_repair_and_export(target, tmp_path):
    assert report("ratio", target())[1][0]["worst"] == 2
    done = approxcheck("repair", target(), "--without", "remaining", "--bound", "V=3")
    assert "it is verified" in done.stdout
    assert approxcheck("export", target(), "--out", tmp_path / "smt").returncode == 0
    assert list((tmp_path / "smt").rglob("*.smt2"))


def test_a_record_notices_a_weaker_ratio_or_a_narrower_field(target, tmp_path):
    record = tmp_path / "record.json"
    assert approxcheck("verify", target(), "--save", record).returncode == 0
    assert approxcheck("verify", target(), "--check", record).returncode == 0
    assert approxcheck("verify", target("3"), "--check", record).returncode == 1
    narrower = spec_file(tmp_path, SPEC.replace("RATIO", "2").replace("V | None", "V"))
    assert approxcheck("verify", f"{narrower}::matching", "--check", record).returncode == 1


def test_a_ratio_below_one_gets_its_inverse(target):
    assert "write `within=2`" in approxcheck("verify", target("1 / 2")).stdout
