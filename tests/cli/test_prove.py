"""`verify --prove`: hints, lemmas, and what the reports and records say."""

import json
import re

import pytest

from tests.support.command import approxcheck, edited, report, spec_file

SMALL = "@lemma(V=3)\ndef small(A: set[V]):\n    ensures(len(A) <= 20)\n"
SUBSET = """
@lemma(V=3)
def subset(A: set[V], B: set[V]):
    requires(A <= B)
    ensures(len(A) <= len(B), "size")
"""


def proved(folder, text, *options):
    status, claims = report("verify", spec_file(folder, text), "--prove", *options)
    return status, {each["name"].partition("::")[2]: each for each in claims}


def reasons(claim):
    return [each["open"]["reason"] for each in claim["obligations"] if not each["proved"]]


def citing(hint, goal="len(A) <= 21", name="citing", parameters="A: set[V]"):
    return f"@lemma(V=3)\ndef {name}({parameters}):\n    hint({hint})\n    ensures({goal})\n"


def test_a_proof_upgrades_the_verdict(tmp_path):
    status, claims = proved(tmp_path, SUBSET)
    assert (status, claims["subset"]["verdict"], claims["subset"]["proved"]) == (
        0,
        "verified",
        True,
    )
    assert all(each["proved"] for each in claims["subset"]["obligations"])
    shown = approxcheck("verify", tmp_path / "spec.py", "--prove").stdout
    assert re.fullmatch(r"spec::subset  proved for all sizes  [\d.]+ s\n", shown)
    assert "proved" not in approxcheck("verify", tmp_path / "spec.py", "--json").stdout


def test_an_open_obligation_shows_its_goal_and_changes_no_status(tmp_path):
    text = SUBSET.replace("len(B),", "min(len(B), 20),")
    status, claims = proved(tmp_path, text, "--html", tmp_path / "page.html")
    assert (status, claims["subset"]["verdict"], claims["subset"]["proved"]) == (
        0,
        "verified",
        False,
    )
    assert claims["subset"]["obligations"][0]["open"] == {
        "reason": "no proof was found",
        "goal": "len(A) <= min(len(B), 20)",
        "hypotheses": ["requires(A <= B)"],
    }
    shown = approxcheck("verify", tmp_path / "spec.py", "--prove").stdout
    assert "verified  up to V=3" in shown and "obligations hold for all sizes" in shown
    assert 'postcondition "size" is open' in shown and "given    requires(A <= B)" in shown
    assert "requires(A &lt;= B)</pre>" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_claim_that_fails_or_is_vacuous_is_not_proved(tmp_path):
    for text in (SUBSET.replace("len(A) <=", "len(A) <"), SUBSET.replace("A <= B", "A < A")):
        status, claims = proved(tmp_path, text)
        assert status == 1 and claims["subset"]["proved"] is False
        assert not any(each["proved"] for each in claims["subset"]["obligations"])


def test_a_loop_that_is_not_shown_to_end_is_no_proof(tmp_path):
    text = """
    @algorithm()
    def count(n: Nat):
        while n > 1:
            invariant(n >= 0)
            n = n // 2 if n % 2 == 0 else 3 * n + 1
        ensures(n <= 1)
    """
    claim = proved(tmp_path, text)[1]["count"]
    assert claim["partial"] and not claim["proved"] and not reasons(claim)


@pytest.mark.parametrize(
    ("hint", "size"),
    [("len(A) < 2", 2), ("len(A) < 5", 5), ("min(len(B) for B in subsets(A) if B) == 1", 0)],
)
def test_a_false_hint_gets_a_counterexample_that_reopens(hint, size, tmp_path):
    text = citing(hint).replace("V=3", "V=5").replace("    hint(", "    hint(A == A)\n    hint(")
    status, claims = proved(tmp_path, text)
    assert (status, claims["citing"]["diagnosis"]) == (1, "false-hint")
    (step,) = (each for each in claims["citing"]["obligations"] if each["status"] != "valid")
    assert (step["kind"], step["label"]) == ("hint", hint)
    assert step["counterexample"]["sizes"] == {"V": size}
    (tmp_path / "report.json").write_text(json.dumps({"format": 1, "claims": [claims["citing"]]}))
    assert report("verify", tmp_path / "spec.py")[0] == 0
    (tmp_path / "spec.py").unlink()
    assert (
        f'hint "{hint}" fails at V={size}'
        in approxcheck("inspect", tmp_path / "report.json").stdout
    )


def test_a_hint_is_skipped_in_a_run(tmp_path):
    text = "@algorithm()\ndef f(n: int):\n    hint(1 / n > 0)\n    ensures(True)\n    return n\n"
    (tmp_path / "input.json").write_text('{"n": 0}')
    done = approxcheck(
        "run", spec_file(tmp_path, text), "--input", tmp_path / "input.json", "--check"
    )
    assert done.returncode == 0


@pytest.mark.slow
def test_a_hint_that_is_open_is_not_assumed(tmp_path):
    claim = proved(tmp_path, citing("len(A) <= 20"))[1]["citing"]
    assert reasons(claim) == ["it would follow from the open hint at line 7", "no proof was found"]
    assert [each["status"] for each in claim["obligations"]] == ["valid", "valid"]


@pytest.mark.slow
def test_a_lemma_counts_only_when_it_is_proved(tmp_path):
    claim = proved(tmp_path, SMALL + citing("small(A)"))[1]["citing"]
    assert reasons(claim) == ["no proof was found", "it cites small, which is not proved"]
    text = SUBSET + citing("all(subset(B, A) for B in subsets(A))", "True")
    assert proved(tmp_path, text)[1]["citing"]["proved"]


@pytest.mark.parametrize("cited", [["a"], ["b", "a"], ["b", "c", "a"]])
def test_lemmas_cited_in_a_circle_prove_nothing(cited, tmp_path):
    text = "".join(citing(f"{y}(A)", name=x) for x, y in zip("abc", cited, strict=False))
    status, claims = proved(tmp_path, text + citing("a(A)"))
    assert status == 0 and not any(x["proved"] for y in claims.values() for x in y["obligations"])
    assert f"it cites {cited[0]} in a circle" in reasons(claims["a"])


def test_a_lemma_says_nothing_of_arguments_outside_its_types(tmp_path):
    natural = "@lemma(V=0)\ndef natural(n: Nat):\n    ensures(n >= 0)\n"
    claims = proved(tmp_path, natural + citing("natural(20 - len(A))"))[1]
    assert claims["natural"]["proved"] and reasons(claims["citing"]) == ["no proof was found"]


def test_a_lemma_that_only_hints_import_may_import_the_algorithm(tmp_path):
    text = "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from lemmas import subset\n"
    (tmp_path / "lemmas.py").write_text(f"from approxcheck import *\nfrom spec import V\n{SUBSET}")
    assert proved(tmp_path, text + citing("subset(A, A)", "True"))[1]["citing"]["proved"]


@pytest.mark.parametrize("imported", ["def abs(n):\n    return 0", SMALL.replace("small", "abs")])
def test_what_hints_import_does_not_change_the_claim(imported, tmp_path):
    (tmp_path / "lemmas.py").write_text(
        f"from approxcheck import *\nfrom spec import V\n{imported}"
    )
    text = "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from lemmas import abs\n"
    claim = proved(tmp_path, text + citing("True", "abs(len(A)) < 20"))[1]["citing"]
    assert reasons(claim) == ["no proof was found"]


def test_a_hint_that_cannot_be_read_is_refused_at_its_place(tmp_path):
    done = approxcheck("verify", spec_file(tmp_path, citing("missing(A)")), "--prove")
    assert done.returncode == 2 and "spec.py:7:10: " in done.stderr and "`missing`" in done.stderr


@pytest.mark.slow
def test_losing_a_proof_is_a_regression(tmp_path):
    spec, record = spec_file(tmp_path, SUBSET), tmp_path / "record.json"
    approxcheck("verify", spec, "--prove", "--save", record)
    assert approxcheck("verify", spec, "--prove", "--check", record).returncode == 0
    untried = approxcheck("verify", spec, "--check", record)
    assert untried.returncode == 1 and "Add `--prove`" in untried.stdout
    for hint, status in (("len(A) >= 0", 0), ("len(A) <= 20", 1)):
        spec_file(tmp_path, SUBSET.replace("    ensures", f"    hint({hint})\n    ensures"))
        done = approxcheck("verify", spec, "--prove", "--check", record)
        assert (done.returncode, "and now is not" in done.stdout) == (status, bool(status))


@pytest.mark.slow
def test_the_time_limit_leaves_the_bounded_verdict():
    arguments = ("bin_packing::three_halves", "--bound", "Item=1", "--prove", "--timeout", 4)
    status, (claim,) = report("verify", *arguments)
    assert (status, claim["verdict"], claim["proved"]) == (0, "verified", False)
    assert "time ran out" in reasons(claim)


@pytest.mark.slow
def test_the_result_does_not_depend_on_jobs_names_or_other_definitions(tmp_path):
    def outcome(path, *options, **environment):
        small = ("--bound", f"{options[0]}=2", "--jobs", options[1])
        _, (claim,) = report("verify", f"{path}::greedy", "--prove", *small, **environment)
        return [(each["kind"], each["proved"]) for each in claim["obligations"]]

    too_much = ('near_optimal(E, C, k), "ratio")', "near_optimal(E, C, min(k, 20)))")
    path = edited(tmp_path, "encodings/paper/vertex_cover.py", too_much)
    first = outcome(path, "Vertex", 1, PYTHONHASHSEED="1")
    names = {"Vertex": "Zed", "E": "arcs", "C": "zz", "M": "aa", "F": "Ω", "vc": "a_cover"}
    text = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), path.read_text("utf-8"))
    path.write_text(
        text.replace("def matching", "def other(n):\n    return n\ndef matching"), "utf-8"
    )
    assert outcome(path, "Zed", 3, PYTHONHASHSEED="2") == first
    assert [each for each in first if not each[1]] == [("postcondition", False)]
