"""For each rule, a claim that is proved, and a false twin that the prover alone must leave open."""

import pytest

from tests.support.proofs import gaps, proves
from tests.support.specs import definition

SETS, NUMBERS, LIST = "A: set[V], B: set[V]", "a: int, b: int", "xs: list[int], i: int"
WEIGHTS = f"{SETS}, w: dict[V, Real]"
POSITIVE = "requires(all(w[v] >= 0 for v in V))"

# Parameters, code, what is true, and what is false.
LEMMAS = {
    "a count up to 20": (SETS, "", "len(A & B) <= len(A)", "len(A) <= 20"),
    "union": (SETS, "", "len(A | B) + len(A & B) == len(A) + len(B)", "len(A | B) >= len(A) + len(B)"),
    "an empty sort": ("A: set[V]", "", "len(V) >= len(A)", "len(V) > 0"),
    "a member of a sort": ("u: V", "", "any(v == u for v in V)", "all(v == u for v in V)"),
    "two members": ("A: set[V]", "requires(len(A) == 2)", "any(u != v for u in A for v in A)", "all(u != v for u in A for v in A)"),
    "equal members": ("u: V, v: V", "", "len({u, v}) <= 2", "len({u, v}) == 2"),
    "integer sets": ("I: set[int]", "", "all(i <= max(I) for i in I)", "all(0 <= i <= 50 for i in I)"),
    "an image": ("I: set[int]", "", "len({i // 2 for i in I}) <= len(I)", "len({i // 2 for i in I}) == len(I)"),
    "a sum over a range": ("n: Nat", "", "sum(2 for _ in range(n)) == 2 * n", "sum(1 for _ in range(n, 5)) == 5 - n"),
    "sums": (WEIGHTS, POSITIVE, "sum(w[v] for v in A & B) <= sum(w[v] for v in A)", "sum(w[v] for v in B) <= sum(w[v] for v in A)"),
    "one entry changes": ("w: dict[V, Real], u: V", "s = dict(w); s[u] -= 2", "sum(s.values()) == sum(w.values()) - 2", "sum(s.values()) == sum(w.values())"),
    "one item changes": (LIST, "requires(0 <= i < len(xs)); ys = xs.copy(); ys[i] += 3", "sum(ys) == sum(xs) + 3", "sum(ys) == sum(xs) + 3 * len(xs)"),
    "negative terms": (WEIGHTS, "", "sum(w[v] - w[v] for v in A) == 0", "all(w[u] <= sum(w[v] for v in A) for u in A)"),
    "an average": (WEIGHTS, "requires(A)", "sum(w[v] for v in A) <= len(A) * max(w[v] for v in A)", "sum(w[v] for v in A) <= max(w[v] for v in A)"),
    "a double count": ("F: set[set[V]]", "", "len(union(F)) <= sum(len(e) for e in F)", "len(union(F)) == sum(len(e) for e in F)"),
    "pigeonholes": ("F: set[set[V]], A: set[V]", "requires(all(e & A for e in F))", "not disjoint(F) or len(F) <= len(A)", "len(F) <= len(A)"),
    "subsets": (SETS, "", "any(A <= C for C in subsets(A | B))", "any(B <= C for C in subsets(A))"),
    "functions": ("n: Nat", "", "all(f[i] < 2 for f in functions(range(n), range(2)) for i in f)", "all(f[i] < 1 for f in functions(range(n), range(2)) for i in f)"),
    "partitions": ("A: set[V]", "", "all(e <= A for P in partitions(A) for e in P)", "all(e == A for P in partitions(A) for e in P)"),
    "floor division": (NUMBERS, "", "a // 2 * 2 <= a", "a // -2 * -2 <= a"),
    "remainders": (NUMBERS, "", "0 <= a % 3 < 3", "0 <= a % -3"),
    "a division by zero": (NUMBERS, "", "b == 0 or a / b == a / b", "a / b == a / b"),
    "naturals": ("n: Nat, a: int", "", "n >= 0", "a >= 0"),
    "a negative index": (LIST, "requires(xs)", "xs[-1] == xs[len(xs) - 1]", "xs[-1] == xs[0]"),
    "an index at length 15": (LIST, "", "len(xs) != 15 or xs[14] == xs[-1]", "len(xs) != 15 or xs[15] == xs[15]"),
    "slices": (LIST, "", "len(xs[:i]) <= len(xs)", "len(xs[:i]) == i"),
    "concatenation": (LIST, "", "(xs + [i])[-1] == i", "(xs + [i])[0] == i"),
    "sorting": (LIST, "requires(len(xs) > 1); ys = sorted(xs)", "ys[0] <= ys[1]", "ys[0] < ys[1]"),
    "the first best": (LIST, "requires(xs); k = min(range(len(xs)), key=lambda j: xs[j])", "all(xs[j] > xs[k] for j in range(k))", "all(xs[j] > xs[k] for j in range(k + 1, len(xs)))"),
    "ties": (WEIGHTS, "requires(A); u = min(A, key=w.get); v = min(A, key=w.get)", "w[u] == w[v]", "u == v"),
    "a default": ("I: set[int]", "", "I or max(I, default=7) == 7", "max(I, default=7) >= 7"),
    "an empty minimum": ("I: set[int]", "", "not I or min(I) in I", "min(I) in I"),
    "orders": ("u: V, v: V", "", "u < v or u == v or v < u", "u <= v"),
    "missing keys": ("d: Mapping[V, int], u: V", "", "u not in d or d.get(u, 0) == d[u]", "d.get(u, 0) == d[u]"),
    "None": ("a: int | None", "", "a is None or a + 1 > a", "a + 1 > a"),
    "permutations": ("A: set[V]", "", "all(len(p) == len(A) and set(p) == A for p in itertools.permutations(A))", "all(p[0] == p[-1] for p in itertools.permutations(A) if p)"),
    "a sum in any order": (LIST, "", "all(sum(p) == sum(xs) for p in itertools.permutations(xs))", "all(sum(p[:20]) == sum(xs) for p in itertools.permutations(xs))"),
    "a sum with a point taken out": (WEIGHTS + ", u: V", "", "sum(w[v] for v in A - {u}) + w[u] == sum(w[v] for v in A | {u})", "sum(w[v] for v in A - {u}) + w[u] == sum(w[v] for v in A)"),
    "a product under a sum": (WEIGHTS, "", "sum((w[v] + 1) * w[v] for v in A) == sum(w[v] * w[v] for v in A) + sum(w[v] for v in A)", "sum((w[v] + 1) * w[v] for v in A) == sum(w[v] * w[v] for v in A) + len(A)"),
    "a test outside a sum": (SETS + ", p: bool", "", "sum(1 for v in A if p) == len(A) * p", "sum(1 for v in A if p) == len(A)"),
    "a solved equation": (NUMBERS, "", "any(a - k == b for k in range(9)) == (0 <= a - b < 9)", "any(a - 2 * k == b for k in range(9)) == (0 <= a - b < 18)"),
    "early stops": (LIST, "", "all(x > 0 for x in xs) or any(x <= 0 for x in xs)", "all(1 / x > 0 for x in xs) or True"),
}  # fmt: skip

COUNTING = "n = 0; R = A; while R:;     invariant(R <= A and n + len(R) == len(A))"
STEP = "    R -= {choose(R)};     n += 1"
# Parameters, code with a `?`, and what makes it true and false there.
ALGORITHMS = {
    "choices": ("A: set[V]", "requires(A); u = choose(A); v = choose(A); ensures(?)", "u in A", "u == v"),
    "a choice from nothing": ("A: set[V]", "requires(?); u = choose(A); ensures(True)", "A", "True"),
    "induction": ("A: set[V]", f"{COUNTING};     decreases(len(R)); {STEP}; ensures(?)", "n == len(A)", "n < 20"),
    "termination": ("A: set[V]", f"{COUNTING};     decreases(?); {STEP}; ensures(True)", "len(R)", "20 - n"),
    "a test that changes the measure": ("n: Nat", "while (n := n + ?) > 5:;     invariant(n >= 0);     decreases(n);     n -= 1; ensures(True)", "0", "5"),
    "break": ("n: Nat", "i = 0; while i < n:;     invariant(i <= n);     decreases(n - i);     if i == 20:;         break;     i += 1; ensures(?)", "i <= n", "i == n"),
    "continue": ("n: Nat", "k = 0; for i in range(n):;     invariant(?);     if i == 20:;         continue;     k += 1; ensures(True)", "k <= i", "k == i"),
    "for over a list": ("xs: list[Nat]", "s = 0; for i, x in enumerate(xs):;     invariant(s == sum(xs[:i]));     s += x; ensures(?)", "s == sum(xs)", "s >= len(xs)"),
    "for over a set": ("A: set[V]", "n = 0; for v in A:;     invariant(n == len(visited()));     n += 1; ensures(?)", "n == len(A)", "n == len(V)"),
    "for with no invariant": ("xs: list[int]", "s = 0; t = 0; for x in xs:;     s += x; ensures(?)", "t == 0 and s == sum(xs)", "s == 0"),
    "a loop that is no fold": ("xs: list[int]", "s = 0; t = 0; for x in xs:;     s += s + x; ensures(?)", "t == 0", "s == sum(xs)"),
    "errors in such a loop": ("xs: list[int]", "s = 0; for i in range(len(xs)):;     s += xs[?]; ensures(True)", "i", "i + 1"),
    "a list that a loop changes": ("xs: list[int]", "n = len(xs); for i in range(n):;     invariant(True);     ?; ensures(len(xs) == n)", "xs[i] = 0", "xs = xs + [0]"),
    "a ghost": ("n: Nat", "k = 0; g: Ghost[int] = 0; while k < n:;     invariant(k == 2 * g);     decreases(n + 1 - k);     k += ?;     g += 1; ensures(k % 2 == 0)", "2", "1"),
    "a stored generator": ("n: Nat", "g = (1 // (x - 20) for x in range(n)); if n < 20:;     y = sum(g); else:;     y = ?; ensures(True)", "0", "sum(g) + 2**n"),
    "lists of two types": ("A: set[V], d: dict[V, list[int]]", "r = next((d[v] for v in A), [0.5]); ensures(? or any(len(r) == len(d[v]) for v in A))", "not A", "False"),
    "assert": ("n: Nat", "assert ?; ensures(True)", "n != -1", "n != 20"),
    "raise": ("n: Nat", "if ?:;     raise ValueError(); ensures(True)", "n < 0", "n > 20"),
    "a hint that gives a set its form": (SETS, "C = A | B; hint(C == B | A); ensures(?)", "A <= C", "C <= A"),
}  # fmt: skip


def claim(parameters, code):
    bounds = "V=2, xs=2" if "xs:" in parameters else "V=2"
    body = "".join(f"    {line}\n" for line in code.split("; ") if line)
    return f"from collections.abc import *\nimport itertools\n@algorithm({bounds})\ndef claim({parameters}):\n{body}"


@pytest.mark.parametrize("name", LEMMAS)
def test_a_rule_of_expressions(name):
    parameters, code, true, false = LEMMAS[name]
    assert proves(claim(parameters, f"{code}; ensures({true})"))
    assert not proves(claim(parameters, f"{code}; ensures({false})"), hasty=True)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_rule_of_statements(name):
    parameters, code, true, false = ALGORITHMS[name]
    assert proves(claim(parameters, code.replace("?", true)))
    assert not proves(claim(parameters, code.replace("?", false)), hasty=True)


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("ensures(sum(1 for _ in functions(A, A)) > 0)", "functions(...)"),
        ("ensures(math.log(len(A) + 1) >= 0)", "irrational"),
        ("B = {v for v in A if random.random() < 0.5}; ensures(expected(len(B) // 2) >= 0)", "many draws"),
        ("while A:;     A = A - {choose(A)}; ensures(True)", "no `decreases`"),
    ],
)  # fmt: skip
def test_what_it_cannot_do_stays_open_with_the_reason(code, reason):
    found = gaps(definition("import math, random\n" + claim("A: set[V]", code)))
    assert any(reason in gap.reason for gap in found.values() if gap)
