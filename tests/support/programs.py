"""Small random programs with a loop, invariants and perhaps a ghost, and small random lemmas."""

import textwrap
from dataclasses import dataclass, replace

from tests.support import grammar

NUMBERS = [-1, 0, 1, 2, 3]  # Contracts keep every number among these, so enumeration is complete.


@dataclass(frozen=True)
class Shape:
    """A kind of loop. In its texts, `<type>` is a random expression."""

    bounds: list[str]
    inputs: list[tuple[str, dict[str, str], str]]  # Parameters, their types, a precondition.
    states: list[dict[str, str]]
    driver: dict[str, str]  # The variables that make the loop end.
    loop: list[tuple[str, str, str, str]]  # Its header, first line, last line and measure.
    item: str
    likely: list[str]


OVER_A_SET = Shape(
    bounds=["V=2", "V=3", "V=3"],
    inputs=[
        ("A: set[V]", {"A": "set"}, "True"),
        ("A: set[V], u: V", {"A": "set", "u": "v"}, "True"),
        ("A: set[V], k: int", {"A": "set", "k": "int"}, "0 <= k <= 1"),
    ],
    states=[{"S": "set", "n": "int"}, {"M": "family"}, {"S": "set"}],
    driver={"R": "set"},
    loop=[
        ("while R:", f"x = {take}", "R -= {x}", "len(R)")
        for take in ("choose(R)", "choose(R)", "min(R, key=lambda y: <int> * (y in <set>))")
    ],
    item="v",
    likely=["R <= A", "len(R) <= len(A)", "<bool>", "<bool> or <bool>", "<set> <= <set>"],
)
OVER_A_LIST = Shape(
    bounds=["V=1, t=2"],
    inputs=[("t: list[int]", {"t": "list"}, "all(0 <= y <= 1 for y in t)")],
    states=[{"I": "ints", "s": "int"}, {"T": "list"}],
    driver={"j": "int"},
    loop=[("while j < len(t):", "x = t[j]", "j += 1", "len(t) - j")],
    item="int",
    likely=["0 <= j", "j <= len(t)", "0 <= j <= len(t)", "<bool>", "<int> <= <int>"],
)
FIRST = {
    "R": ["A"],
    "j": ["0"],
    "S": ["set()", "A"],
    "n": ["0", "len(A)"],
    "M": ["set()", "{A}"],
    "I": ["set()"],
    "s": ["0", "1"],
    "T": ["[0, 0]", "[1, 0]"],
}
RANGES = {
    "j": "-1 <= j <= 3",
    "n": "-1 <= n <= 3",
    "s": "-1 <= s <= 3",
    "T": "all(-1 <= y <= 3 for y in T)",
}
STEPS = {
    "S": ["S |= {x}", "S -= {x}", "S = S ^ {x}", "S = <set>", "S |= {y for y in R if <bool>}"],
    "n": ["n += 1", "n -= 1", "n = min(max(<int>, -1), 3)", "n = len(S)"],
    "M": ["M |= {{x}}", "M |= {R}", "M = {m | {x} for m in M}", "M -= {<set>}", "M |= {R & <set>}"],
    "I": ["I |= {abs(j) % len(t)}", "I |= {x} if x else set()", "I -= {<int>}"],
    "s": ["s += x", "s = len(I)", "s = max(s, x * j)", "s = min(max(<int>, -1), 3)"],
    "T": ["T[T.index(min(T))] += x", "T[x] += 1", "T[<int>] = x", "T = [T[1], T[0] + x]"],
}
LIKELY = {
    "S": ["S <= A", "not S & R", "S | R == A", "len(S) + len(R) <= len(A)", "<bool> or S == A - R"],
    "n": ["n == len(S)", "n + len(R) == len(A)", "n <= len(A)", "n >= 0", "<int> <= n"],
    "M": [
        *("disjoint(M)", "all(a == b or not a & b for a in M for b in M)", "union(M) == A - R"),
        *("all(any(m == {y} for y in A) for m in M)", "M <= {A, R}", "len(M) <= len(A - R)"),
        *("all(not m & R for m in M)", "disjoint(M | {R})", "disjoint(M) or <bool>", "all(M)"),
        *("fits(M)", "fits(M)", "not M or fits(M)"),
    ],
    "I": ["I == set(range(j))", "all(i < j for i in I)", "len(I) <= j", "all(t[i] for i in I)"],
    "s": ["s == sum(t[:j])", "s <= j + 1", "s == len(I)", "s * j <= <int>", "s >= 0"],
    "T": ["sum(T) == sum(t[:j])", "max(T) - min(T) <= 1", "min(T) >= 0", "sum(T) <= j + 1"],
}
# A contract's helper changes a copy of a family in one of these ways, and then tests what is left.
SHRINKING = [
    "rest.discard(frozenset(V))\n    return {}",
    "size = len(rest := rest - {{frozenset(V)}})\n    return {}",
    "return len(rest := {{e for e in rest if len(e) != 1}}) >= 0 and {}",
    "return len(rest := rest - {{frozenset(V)}}) < 0 or {}",
    "was_dropped = drop_large(rest)\n    return {}",
    "return drop_large(rest) and {}",
    "return {} if drop_large(rest) else False",
    "if drop_large(rest):\n        return {}\n    return False",
    "return ({}) and drop_large(rest)",
]
OF_A_FAMILY = [
    *("disjoint(rest)", "all(len(e) == 2 for e in rest)", "all(len(e) <= 1 for e in rest)"),
    *("all(a == b or not a & b for a in rest for b in rest)", "len(rest) <= 1", "len(V) > 0"),
]
FAMILY_HELPERS = """
def drop_large(F):
    F -= {{e for e in F if len(e) > 2}}
    return True

def fits(F):
    rest = set(F)
    {}
"""
# Choices, which contracts refuse, and whatever would need larger bounds.
_WILD = (
    *("choose", "range(", "functions", "partitions", "subsets(<family>", "] *", "list(<", "key="),
    *("for $, § in <family>", "[<int $> for $ in <set>]", "{<v $>:"),
)


@dataclass(frozen=True)
class Program:
    head: str
    setup: list[str]
    header: str
    ranges: str
    contracts: list[str]
    body: list[str]
    goals: list[str]

    def text(self, inductive=True):
        contracts = [f"invariant({self.ranges})", *self.contracts] if inductive else []
        loop = textwrap.indent("\n".join([*contracts, *self.body]), "    ")
        lines = [*self.setup, self.header, loop, "ensures(True)", *self.goals]
        return f"{self.head}\n" + textwrap.indent("\n".join(lines), "    ")

    def less(self, lines):
        contracts, goals = (
            [x for x in xs if x not in lines] for xs in (self.contracts, self.goals)
        )
        return replace(self, contracts=contracts, goals=goals)


def generate(chance):
    shape = chance.choice([OVER_A_SET, OVER_A_SET, OVER_A_LIST])
    parameters, inputs, precondition = chance.choice(shape.inputs)
    state = chance.choice(shape.states)
    ghost = chance.choice([None, *(name for name in state if name not in RANGES)])
    everything = inputs | shape.driver | state
    visible = {name: type_ for name, type_ in everything.items() if name != ghost}
    item = {"x": shape.item}

    def fill(template, scope):
        for type_ in ("bool", "set", "int"):
            while f"<{type_}>" in template:
                depth = chance.randint(1, 2)
                text = grammar.expression(
                    chance, type_, scope, depth, lambda x: not any(w in x for w in _WILD)
                )
                template = template.replace(f"<{type_}>", text, 1)
        return template

    def some(templates, scope):
        readable = [each for each in templates if ghost in scope or str(ghost) not in each]
        return fill(chance.choice(readable), scope)

    def guarded(line):
        return f"if {fill('<bool>', visible | item)}:\n    {line}"

    def step(name):
        line = some(STEPS[name], (everything if name == ghost else visible) | item)
        return guarded(line) if chance.random() > 0.7 else line

    def declaration(name):
        type_ = ("Ghost[{}]" if name == ghost else "{}").format(grammar.TYPES[everything[name]])
        return f"{name}: {type_} = {chance.choice(FIRST[name])}"

    header, first, last, measure = chance.choice(shape.loop)
    likely = shape.likely + [each for name in state for each in LIKELY[name]]
    jumps = [guarded(chance.choice(["break", "continue"]))] if chance.random() > 0.75 else []
    invariants = [f"invariant({some(likely, everything)})" for _ in range(chance.randint(2, 5))]
    bounds = chance.choice(shape.bounds)
    return Program(
        head=f"{family_helpers(chance)}@algorithm({bounds})\ndef claim({parameters}):",
        setup=[f"requires({precondition})", *map(declaration, shape.driver | state)],
        header=header,
        ranges=" and ".join(["True", *(RANGES[name] for name in everything if name in RANGES)]),
        contracts=[*invariants, f"decreases({measure})"],
        body=[fill(first, visible), *map(step, state), last, *jumps],
        goals=[f"ensures({some(likely, visible)})" for _ in range(3)],
    )


def family_helpers(chance):
    return FAMILY_HELPERS.format(chance.choice(SHRINKING).format(chance.choice(OF_A_FAMILY)))


def generate_lemma(chance):
    """About a family. One parameter is never read, and may share its name with something else."""
    name = chance.choice(["V", "V", "rest", "visited", "expected", "V_0"])
    type_ = chance.choice(["set[int]", "dict[int, bool]", "bool", "set[V]"])
    tests = "".join(f"def test{i}(rest):\n    return {x}\n" for i, x in enumerate(OF_A_FAMILY))
    goals = "".join(f"    ensures(test{i}(F))\n" for i in range(len(OF_A_FAMILY)))
    head = f"@lemma(V=3)\ndef claim(F: set[frozenset[V]], {name}: {type_}):\n"
    first = chance.choice(["True", "all(i >= 0 for i in range(3))"])
    premises = f"    requires({first})\n    requires(fits(F))\n"
    return f"{family_helpers(chance)}{tests}{head}{premises}{goals}"
