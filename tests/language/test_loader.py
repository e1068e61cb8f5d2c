import pytest

from approxcheck.core.source import SpecError
from approxcheck.language.declarations.loader import load_spec
from tests.support.command import approxcheck, spec_file
from tests.support.specs import definition, lemma


def test_types_are_inferred_through_loops():
    claim = definition("""
        @algorithm(V=2)
        def c(w: dict[V, Real]):
            total, seen, bins = 0, set(), []
            for v in V:
                total += w[v]
                seen |= {v}
                bins.append(seen)
            ensures(True)
    """)
    inferred = {name: str(claim.scope[name]) for name in ("total", "seen", "bins")}
    assert inferred == {"total": "Real", "seen": "set[V]", "bins": "list[set[V]]"}


def test_tied_lists_share_a_bound():
    parameters = "a: list[int], b: list[int], c: list[int], m: Size"
    ties = "n = len(a)", "requires(len(b) == n and len(c) == m)"
    claim = definition(lemma(parameters, *ties, "True", a=2, m=3))
    assert claim.sized_by == {"a": "a", "b": "a", "c": "m", "m": "m"}


def test_a_spec_imports_from_the_file_beside_it(tmp_path):
    spec_file(
        tmp_path,
        "def full(S: set[V]) -> bool: return S == set(V)\n" + lemma("", "True"),
        "shared.py",
    )
    (tmp_path / "main.py").write_text(
        "from approxcheck import lemma, ensures\nfrom shared import V, full as whole\n"
        "@lemma(V=2)\ndef own(): ensures(whole(set(V)))"
    )
    assert list(load_spec(tmp_path / "main.py").claims) == ["own"]


@pytest.mark.parametrize(
    ("shared", "message"),
    [("import os", "shared.py:1:1: `os` is neither"), ("from main import x", "import each other")],
)
def test_an_imported_file_is_checked_too(tmp_path, shared, message):
    (tmp_path / "shared.py").write_text(shared)
    (tmp_path / "main.py").write_text("from shared import y")
    with pytest.raises(SpecError, match=message):
        load_spec(tmp_path / "main.py")


def test_nothing_runs_before_the_refusal(tmp_path):
    marker = tmp_path / "ran"
    with pytest.raises(SpecError):
        load_spec(spec_file(tmp_path, f"X = open({str(marker)!r}, 'w')"))
    assert not marker.exists()


GOOD = "def twice(x): return 2 * x\n@lemma(V=1)\ndef good(bad: int): ensures(twice(bad) != 1)\n"


@pytest.mark.parametrize(
    "other",
    [
        "@lemma(xs=2)\ndef bad(xs: list[int]): ensures(xs.__len__())",
        "def bad(xs): return xs.__len__()\n@lemma()\ndef user(): ensures(bad([1]))",
        "def bad(x: int): return str(x)",
        "bad = (1).__class__",
        f"@lemma()\ndef bad(): ensures({'-' * 120}1)",
    ],
)
def test_a_refusal_in_what_a_claim_does_not_use_leaves_it_alone(tmp_path, other):
    path = spec_file(tmp_path, GOOD + other)
    with pytest.raises(SpecError):
        load_spec(path)
    spec = load_spec(path, "good")
    assert list(spec.claims) == ["good"] and "bad" not in spec.names
    options = "--prove", "--save", tmp_path / "record.json"
    assert "proved for all sizes" in approxcheck("verify", f"{path}::good", *options).stdout


@pytest.mark.parametrize(
    "line",
    [
        "ensures(True, ().__class__)",
        "ensures(by_way_of(1))",
        "hint(bad(1)); ensures(True)",
        "def never_called(x=bad): pass\n    ensures(True)",
    ],
)
def test_no_text_that_a_claim_reaches_has_a_banned_name(tmp_path, line):
    helpers = "def bad(x):\n    def inner(): return x.__class__\n    return True\n"
    helpers += "def by_way_of(x): return bad(x)\n"
    with pytest.raises(SpecError, match="`__class__` is not allowed"):
        load_spec(spec_file(tmp_path, f"{helpers}@lemma()\ndef c():\n    {line}"), "c")


def test_a_hint_cites_a_lemma_beside_a_refused_claim(tmp_path):
    text = "@lemma()\ndef citing():\n    hint(good(1))\n    ensures(True)\n"
    path = spec_file(tmp_path, GOOD + text + "@lemma()\ndef bad(): ensures(().__class__)")
    assert "proved for all sizes" in approxcheck("verify", f"{path}::citing", "--prove").stdout
