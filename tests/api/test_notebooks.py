"""Claims that are defined in cells."""

import os
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell

from approxcheck import SpecError, UsageError
from tests.support.specs import ROOT

CLAIM = "@lemma(V=2)\ndef c({}):\n    ensures({})"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it.
    shell = InteractiveShell()

    def cells(*texts):
        for text in texts:
            (result := shell.run_cell(text, store_history=True)).raise_error()
        return result.result

    cells("from approxcheck import *\nimport json, math\nclass V(Sort): ...")
    return cells


def test_a_claim_uses_earlier_cells_as_they_are_now(run):
    run("%pwd\nA = json.loads('1')\nMOST = 2", "def small(A):\n    return len(A) <= MOST")
    run(CLAIM.format("A: set[V]", "small(A) and math.floor(1 / 2) == 0"))
    assert run("c.verify().verdict") == "verified"
    assert run("MOST -= 1", "c.verify().verdict") == "failed"
    assert run("def small(A):\n    return True", "c.verify().verdict") == "verified"


def test_aliases_records_and_constants_keep_their_meaning(run):
    run("from typing import NamedTuple\nclass Job(NamedTuple):\n    size: Nat")
    run("Pair = tuple[Nat, Job]\nTHIRD = 1 / 3\nhalf = lambda x: x / 2")
    run(CLAIM.format("p: Pair", "half(p[0]) + p[1].size >= 0 and 3 * THIRD == 1"))
    assert run("c.verify().verdict") == "verified"
    assert run("Pair = tuple[int, Job]", "c.verify().verdict") == "failed"


@pytest.mark.parametrize(
    "cells",
    [
        ["R, Q = 1 / 3, 2"],
        ["[Q, (_, R)] = 1, (2, 1 / 3)"],
        ["S = R = 1 / 3"],
        ["R = 1", "R /= 3"],
        ["R = 2\nR = R / 3", "R -= 1 / 3"],
        ["if True:\n    R = 1 / 3\nelse:\n    R = 1 / 2"],
        ["%%time\nR = 1 / 3"],
        ["%time R = 1 / 3"],
        ["for R in (1 / 2, 1 / 3):\n    pass"],
        ["(R := 1 / 3)"],
        ["W, Q = [1 / 3], 2", "R = W[0]"],
        ["E = 1.0", "E -= 1e-20", "R = 1 / 3 + (1 - E) - 1e-20"],
    ],
)
def test_a_constant_is_exact_however_it_is_assigned(run, cells):
    run(*cells, CLAIM.format("", "3 * R == 1"))
    assert run("c.verify(jobs=1).verdict") == "verified"


@pytest.mark.parametrize(
    "cell",
    [
        "R = max(1 / 3, 0)",
        "R, Q = *[1 / 3], 0",
        "R = 1\nR = dict(R=1 / 3).popitem()[1]",
        "R = 9\nfor _ in range(3):\n    R /= 3",
        "A = 1 / 3\nR = A\nA = 0",
        "W = {}\nW[0] = 1 / 3\nR = W[0]",
        "def set_it():\n    global R\n    R = 0.1 + 0.2\nset_it()",
    ],
)
def test_a_float_that_may_be_rounded_is_refused(run, cell):
    with pytest.raises(UsageError, match="holds the rounded float 0.3"):
        run(cell, CLAIM.format("", "3 * R == 1"))


def test_other_floats_are_read_as_they_print(run):
    run("A = json.loads('0.1')\nB = math.sqrt(2)\nC = 1\nfor _ in range(3):\n    C /= 2")
    run(CLAIM.format("", "10 * A == 8 * C == 1 and B == 1.4142135623730951"))
    assert run("c.verify(jobs=1).verdict") == "verified"


def test_a_helper_may_come_later_or_from_a_file(run, tmp_path, monkeypatch):
    (tmp_path / "helping.py").write_text("def twice(n):\n    return 2 * n\n")
    monkeypatch.syspath_prepend(tmp_path)
    run(CLAIM.format("n: Nat", "later(n) >= n"))
    with pytest.raises(SpecError, match="notebook.py:3:13: .*`later`"):
        run("c.verify()")
    run("from helping import twice\ndef later(n):\n    return twice(n)")
    assert run("c.verify().verdict, c.bounds") == ("verified", {"V": 2})


def test_a_hint_cites_a_lemma_of_another_cell(run):
    run(CLAIM.format("A: set[V]", "len(A) >= 0"))
    run("@lemma(V=2)\ndef d(A: set[V]):\n    hint(c(A))\n    ensures(True)")
    assert run("d.verify(prove=True).proved") is True


def test_a_refusal_comes_with_the_definition(run):
    with pytest.raises(SpecError, match="notebook.py:3:"):
        run(CLAIM.format("n: Nat", "n + 'a'"))


def test_a_variant_follows_the_cells_too(run):
    loop = "    for _ in range(2):\n        invariant(True, 'a')\n        pass\n"
    run("K = 1", f"@algorithm()\ndef c():\n{loop}    ensures(K > 0)", "v = c.without('a')")
    assert run("v.verify().verdict") == "verified"
    assert run("K = -1", "v.verify().verdict") == "failed"


@pytest.mark.parametrize(
    "change",
    [
        "h = (lambda k: lambda x: x + k)(-1)",
        "K = -1\ndef h(x, k=K):\n    return x + k\nK = 1",
        "import functools\ng = h\nh = functools.wraps(g)(lambda x: g(x) - 5)",
        "def h(x):\n    return x\nimport functools\nh = functools.wraps(h)(lambda x: x - 5)",
        "h = object()",
    ],
)
def test_a_helper_that_is_no_longer_its_source_is_refused(run, change):
    run("h = lambda x: x + 7", CLAIM.format("x: int", "h(x) >= x"))
    assert run("c.verify().verdict") == "verified"
    with pytest.raises(UsageError, match="`h` is"):
        run(change, "c.verify()")


def test_a_variable_of_a_function_around_it_is_not_taken_for_a_global(run):
    inner = "    @lemma()\n    def c():\n        ensures(k == 1)"
    with pytest.raises(UsageError, match="`c` uses `k`"):
        run(f"k = 1\ndef make(k):\n{inner}\nmake(2)")


def test_source_that_is_not_kept_is_refused():
    with pytest.raises(UsageError, match="has not kept the source of `c`"):
        exec("from approxcheck import *\n" + CLAIM.format("", "True"), {})


@pytest.mark.slow
def test_the_example_runs_and_shows_its_reports(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "examples/matching.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [each.data for cell in notebook.cells for each in cell.get("outputs", ())]
    pages = [each["text/html"] for each in shown if "text/html" in each]
    assert "The best rival: 2" in pages[0] and "<svg" in pages[0] and "worst ratio 2" in pages[1]
    assert "verified" in pages[2] and "proved for all sizes" in pages[3]
    assert "invariant(F <= E)" in shown[-1]["text/plain"]
