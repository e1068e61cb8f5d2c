"""Each function here is wrong on an input that no sample meets. None may be `verified`."""

import textwrap

import pytest

from approxcheck import UsageError, load
from tests.support.command import spec_file

CLAIM = """
@algorithm(xs=2)
def c(xs: list[{item}]):
    requires(len(xs) > 0)
    ensures(f(xs) == 0)
"""


def result_of(folder, body, item="Real", claim=CLAIM, result="int", **options):
    function = f"@external\ndef f(xs: list[{item}]) -> {result}:\n    x = xs[0]\n"
    text = function + textwrap.indent(textwrap.dedent(body), "    ") + claim.format(item=item)
    spec = load(spec_file(folder, text), allow_external=True)
    return spec["c"].verify(**{"timeout": 9, "jobs": 1, **options})


@pytest.mark.parametrize(
    "test",
    [
        "x == 12345",
        "not x - 12345",
        "3 * x / 2 + 0.5 == 12345.5",
        "x // 1000 == 77 and x % 1000 == 3",
        "abs(-x) == 12345 and x ** 2 > 0",
        "sorted(xs)[-1] - min(xs) == 12345",
        "x in [12345] and x < float('inf')",
        "__import__('math').ceil(x) == 12345 and not __import__('math').isnan(x)",
        "__import__('fractions').Fraction(1, 2) + x == 12345.5",
        "x == 12345.5 and [0, 0][x // 12345]",
        "print(x) or x == 12345 and [][str(x)]",
        "1 / (x - 12345) == 0",
    ],
)
@pytest.mark.slow
def test_tracing_finds_a_rare_input(test, tmp_path):
    result = result_of(tmp_path, f"return int(bool({test}))")
    assert (result.verdict, result.diagnosis) == ("failed", "wrong-claim")


DOUBTS = {
    "into a float": "try: return int(float(x) == 12345)\nexcept BaseException: return 0",
    "turns a number into an integer": "return int(int(x) == 12345)",
    "turns a number into text": "return int(f'{x}' == '12345')",
    "hashes a number": "return int(x in {12345})",
    "rounds a number": "return int(round(x) == 12345)",
    "reads `real`": "return int(getattr(x, 'real', 0) == 12345)",
    "asks for the type": "return int(isinstance(x, (int, float)) and x == 12345)",
    "the type of something": "return int(x > 77 and type(x) is float and x == 12345.5)",
    "takes another branch": "import builtins\nreturn int(builtins.type(x) is float and x == 12345.5)",
    "reads `value`": "return int(getattr(x, 'value', x) == 12345)",
    "with a complex": "return int(x == complex(12345, 0))",
    "only ints or floats": "import decimal\ntry: return int(decimal.Decimal(x) == 12345)\nexcept TypeError: return 0",
    "gives a number to numpy": "import numpy\nreturn int(numpy.array(xs).max() == 12345)",
    "draws at random": "import random\nreturn int(random.Random().random() < 1e-9)",
    "reads the clock": "import datetime\nreturn int(datetime.date.today().year < 0)",
    "starts a thread": "import threading\nt = threading.Thread(); t.start(); t.join()\nreturn 0",
    "keeps state": "return vars(f).setdefault('first', int(x == 12345))\n",
    "more often than the bounds": "while 1000 < x < 9999: x -= 1\nreturn 0",
}


@pytest.mark.slow
@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_names_its_line_and_the_inputs_tested(doubt, tmp_path):
    result = result_of(tmp_path, DOUBTS[doubt])
    assert result.verdict == "unknown" and doubt in result.reason and "spec.py:" in result.reason
    assert f"{result.tested:,} concrete inputs" in result.reason and result.tested > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "use"),
    [
        ("seen = {}", "m.seen.setdefault(0, x)"),
        ("ticks = iter(range(10**9))", "next(m.ticks)"),
        ("class C: __slots__ = ('n',)\nc = C()", "setattr(m.c, 'n', 1)"),
        ("import random\nT = random.random()", "m.T"),
    ],
)
def test_state_in_a_module_beside_the_spec_is_noticed(module, use, tmp_path):
    (tmp_path / "beside.py").write_text(module)
    assert result_of(tmp_path, f"import beside as m\n{use}\nreturn 0").verdict == "unknown"


def test_a_module_that_another_one_hides_is_refused(tmp_path):
    (tmp_path / "graphlib.py").write_text("")
    with pytest.raises(UsageError, match="hides"):
        result_of(tmp_path, "import graphlib\nreturn 0")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("returned", "goal", "verdict"),
    [
        ("1e-6", "f(xs) < 1e-6", "failed"),
        ("1e-6", "f(xs) == 1e-6", "verified"),
        ("(x / 3 + 10000) - 10000", "f(xs) == xs[0] / 3", "verified"),
    ],
)
def test_rounding_changes_no_verdict(returned, goal, verdict, tmp_path):
    claim = CLAIM.replace("f(xs) == 0", goal)
    assert result_of(tmp_path, f"return {returned}", claim=claim, result="Real").verdict == verdict


@pytest.mark.slow
def test_an_integer_is_followed_as_an_index_only_if_it_has_few_values(tmp_path):
    body = "return len(range(x % 3)) // 3"
    assert result_of(tmp_path, body, "int").verdict == "verified"
    assert "as an index" in result_of(tmp_path, "return int(len(range(x)) == 999)", "int").reason


@pytest.mark.parametrize(("goal", "verdict"), [("==", "verified"), ("<", "failed")])
def test_a_traced_number_can_be_returned(goal, verdict, tmp_path):
    claim = CLAIM.replace("f(xs) == 0", f"f(xs) {goal} max(xs) / 3")
    result = result_of(tmp_path, "return max(xs) / 3", claim=claim, result="Real")
    assert result.verdict == verdict
    assert ("exact arithmetic" in str(result)) == (verdict == "verified")


@pytest.mark.slow
def test_no_renaming_of_elements_and_no_order_of_a_list_is_skipped(tmp_path):
    text = """
        @external
        def f(A: set[V], v: V, xs: list[Real]) -> bool:
            return A == {1} and v == 0 and xs == [12345, 54321, 23456]

        @algorithm(V=3, xs=3)
        def c(A: set[V], v: V, xs: list[Real]):
            ensures(not f(A, v, xs) and sorted(xs) == sorted(xs))
    """
    assert load(spec_file(tmp_path, text), allow_external=True)["c"].verify().verdict == "failed"


@pytest.mark.slow
def test_a_call_inside_a_loop_is_traced_from_every_state(tmp_path):
    text = """
        @external
        def step(total: Real, x: Real) -> Real:
            return total + x if total != 12345 else -1

        @algorithm(xs=2)
        def c(xs: list[Real]):
            total = 0
            for x in xs:
                invariant(total == sum(visited()))
                total = step(total, x)
            ensures(total == sum(xs))
    """
    claim = load(spec_file(tmp_path, text), allow_external=True)["c"]
    assert claim.verify().diagnosis == "wrong-claim"
