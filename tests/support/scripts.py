"""Random programs as source text, with statements, helpers, aliases and shadowed names.

In a template, `<int>` is an expression, `<<set>>` one whose value is stored, and `@list` a variable
that may be changed; `@list'` is the same variable again. A *tidy* program stores only copies, so
that nothing but a loop's item gives an object a second name.
"""

import re
import textwrap

from tests.support import grammar

PARAMETERS = {"u": "v", "v": "v", "a": "int", "r": "real", "p": "bool", "A": "set", "t": "list"}
ANNOTATIONS = grammar.TYPES | {
    "rows": "list[list[int]]",
    "groups": "dict[V, list[int]]",
    "tagged": "list[tuple[int, list[int]]]",
}
LOCALS = {
    "n": ("int", ["0", "a", "K"]),
    "position": ("int", ["1", "a + 1"]),
    "x": ("real", ["0.1", "r"]),
    "S": ("set", ["{u}", "<<set>>"]),
    "T": ("set", ["{u, v}", "<<set>>"]),
    "xs": ("list", ["[1, 2]", "<<list>>"]),
    "ys": ("list", ["[a, 0, 2]", "<<list>>"]),
    "bins": ("bins", ["[{u}, set()]", "[<<set>>, <<set>>]"]),
    "rows": ("rows", ["[[1], [a, 2]]", "[<<list>>, <<list>>]"]),
    "w": ("weights", ["{u: 1, v: r}"]),
    "groups": ("groups", ["{u: [0], v: [a]}", "{u: <<list>>, v: <<list>>}"]),
    "tagged": ("tagged", ["[(1, [a]), (a, [2])]"]),
}
COPIES = {"set": "set({})", "list": "list({})", "weights": "dict({})"}

STEPS = r"""
    @int = <int> ; @int += <int> ; @real = <real> ; @real -= <real> ; @int, @int = <int>, <int>
    @real = <guarded> ; @real += <guarded>
    if @int in (0, 1):\n    @real = r + a + BASE[@int']\nelse:\n    @real' = r + a
    @real = 0.10000000000000000001 ; @int = @int = <int> ; @int = sum(<list>) + sum(map_(<list>))
    @set = <<set>> ; @set |= <set> ; @set -= <set> ; @set ^= {<v>} ; @set &= <set>
    @list = <<list>> ; @list.append(<int>) ; @list += <list> ; @list.extend(range(2)) ; @list *= 2
    @list[<index>] = <int> ; @list[<index>] += <int> ; @list[0], @list'[-1] = <int>, @list'[0]
    @bins[<index>] |= <set> ; @bins.append(<<set>>) ; @bins[<index>] = <<set>>
    @rows[<index>].append(<int>) ; @rows.append(<<list>>) ; @rows[<index>][0] -= <int>
    @weights[<v>] += <real> ; @weights[<v>] = <real> ; @weights |= {<v>: <real>}
    @groups[<v>].append(<int>) ; @groups[<v>] = <<list>> ; @tagged[<index>][1].append(<int>)
    @int = first(<list>, <int>) ; @int = first(limit=<int>, xs=<list>) ; @set = grown(<set>, <v>)
    @list = padded(<list>) ; @int = len(grown(<set>, <v>)) ; assert p or @int != 2
    lazy = (y + 1 for y in <list>)\n@int = sum(lazy)
    kept = [y for y in <set>]\n@int = min(kept, key=lambda y: 0) == min(kept, key=lambda y: 0)
"""
UNTIDY_STEPS = r"""
    @set = @set ; @list = @list ; @set = @set = <set> ; @list = @rows[<index>] ; @list = BASE
    @rows = [@list] * 2 ; @rows = @rows[:] ; @rows = [@list for _ in range(2)] ; @list = same(@list)
    @groups = dict.fromkeys(V, @list) ; @bins = sorted(@bins, key=len) ; @set = max(@bins, key=len)
    @list = @groups.get(<v>, @list) ; @int, @list = @tagged[<index>] ; @int = push(@list, <int>)
    @rows = [@list] * 2\n@rows' = [y for y in @rows'[:]]\n@rows'[0].append(5)
    @rows = list(@groups.values()) ; @rows += [@list] ; @list = @list if <bool> else @list
    @int = push(@rows[<index>], 1) + len(@rows'[0]) ; @int = tally() + tally()
    lazy = (y for y in @list)\n@int = sum(lazy) + sum(lazy)
    lazy = enumerate(@list)\n@list'.append(1)\n@int = len(list(lazy))
    seen = @weights.values()\n@weights'[u] = 7\n@real = sum(seen)
"""
# A header, and the types of the names that it binds.
LOOPS = [
    ("for $ in <list>:", "int"),
    ("for $ in <set>:", "v"),
    ("for $ in range(len(<list>)):", "int"),
    ("for $ in range(2, -1, -2):", "int"),
    ("for $, § in enumerate(<list>, <int>):", "int int"),
    ("for $, § in enumerate(@list):", "int int"),
    ("for $, § in zip(<list>, <list>):", "int int"),
    ("for $, § in @weights.items():", "v real"),
]
ITEM_LOOPS = [
    ("for $ in @rows:", "list"),
    ("for $ in @bins:", "set"),
    ("for §, $ in enumerate(@rows):", "list int"),
    ("for $, § in zip(@bins, @rows):", "set list"),
    ("for $ in reversed(@rows):", "list"),
    ("for $ in @bins[1:]:", "set"),
    ("for $ in sorted(@rows, key=len, reverse=True):", "list"),
    ("for $ in [y for y in @bins if u in y]:", "set"),
    ("for $ in [@rows[y] for y in (0, -1)]:", "list"),
    ("for $ in @groups.values():", "list"),
    ("for §, $ in @groups.items():", "list v"),
    ("for §, $ in @tagged:", "list int"),
    ("for $ in (@set, @set):", "set"),
    ("for $ in [frozenset(y) for y in @bins]:", "set"),
]
HELPERS = """
K = 2
BASE = [1, 0]

def map_(xs: list[int]) -> list[int]:
    return [K * K for K in xs]

def first(xs: list[int], limit: int = K) -> int:
    for a, x in enumerate(xs):
        if x > limit:
            return a
    return -1

def grown(A: set[V], u: V) -> set[V]:
    {tidy}A = set(A)
    A |= {{u}}
    return A

def padded(t: list[int]) -> list[int]:
    rows = [list(t), [0]]
    for K in rows:
        K.append(len(rows[0]))
    return rows[0] + rows[1]

def same(xs: list[int]) -> list[int]:
    return xs

def push(xs: list[int], x: int) -> int:
    xs.append(x)
    return len(xs)

def tally(calls: list[int] = [0]) -> int:
    calls[0] += 1
    return calls[0]
"""
# What only a spec can do, such as hashing a list; and what needs larger bounds or much time.
_LEFT_OUT = (
    *("<family>", "<table>", "<arcs>", "<pair>", "partitions", "{<set>", "{<list>", "{<weights>"),
    *("range(<int>))", "<real> * <real>", "<int> / <real>", "% <real>", "// <real>", "** -1"),
    *("% <int>", "// <int>", "keys()"),
)


def _templates(text):
    lines = filter(None, map(str.strip, re.split(r" ; |\n", text)))
    return [each.replace(r"\n", "\n") for each in lines]


class Script:
    """`text(goals)` is the spec. Its claim returns the variables in `observed`."""

    def __init__(self, chance):
        self.chance, self.is_tidy = chance, chance.random() < 0.6
        self.steps = _templates(STEPS) + ([] if self.is_tidy else 2 * _templates(UNTIDY_STEPS))
        self.names = iter(f"i{n}" for n in range(1000))
        scope, self.lines = dict(PARAMETERS), []
        for name, (type_, values) in LOCALS.items():
            value = self._fill(chance.choice(values), scope, {}, depth=0)
            self.lines.append(f"{name}: {ANNOTATIONS[type_]} = {value}")
            scope[name] = type_
        free = {name: type_ for name, type_ in scope.items() if name not in ("u", "v")}
        body = self._block(scope, free, chance.randint(1, 4), depth=2, in_loop=False)
        self.lines += body
        used = [name for name in free if re.search(rf"\b{name}\b", "\n".join(body))]
        self.observed = [x for x in used if self.is_tidy or chance.random() < 0.6] or ["n"]

    def text(self, precondition="True", goals=("True",)):
        parameters = ", ".join(f"{name}: {ANNOTATIONS[t]}" for name, t in PARAMETERS.items())
        lines = [f"requires({precondition})", *self.lines, *(f"ensures({x})" for x in goals)]
        body = textwrap.indent("\n".join([*lines, f"return {self.result}"]), "    ")
        helpers = HELPERS.format(tidy="" if self.is_tidy else "# ")
        return f"{helpers}\n@algorithm(V=2, t=2)\ndef claim(case: int, {parameters}):\n{body}\n"

    @property
    def result(self):
        return f"({', '.join(self.observed)},)"

    def _expression(self, type_, scope, depth):
        if type_ == "index":
            return self.chance.choice(["0", "-1", "1", "0", "(1 if p else 0)", "a"])
        return grammar.expression(
            self.chance,
            type_,
            scope,
            depth,
            lambda template: not any(each in template for each in _LEFT_OUT),
            shadows=True,
        )

    def _fill(self, template, scope, free, depth=1):
        picked = {}

        def fill(hole):
            stored, plain, variable, again = hole.groups()
            if variable:
                options = [name for name, type_ in free.items() if type_ == variable]
                if not again:
                    picked[variable] = self.chance.choice(options + options[-1:])
                return picked[variable]
            text = self._expression(stored or plain, scope, self.chance.randint(0, depth))
            return COPIES[stored].format(text) if stored and self.is_tidy else text

        return re.sub(r"<<(\w+)>>|<(\w+)>|@([a-z]+)(')?", fill, template)

    def _usable(self, template, free):
        return set(re.findall(r"@([a-z]+)", template)) <= set(free.values())

    def _block(self, scope, free, length, depth, in_loop):
        lines = []
        for _ in range(length):
            kind = self.chance.random() if depth else 1
            if kind < 0.35:
                lines += self._loop(scope, free, depth)
            elif kind < 0.5:
                lines += self._branch(scope, free, depth, in_loop)
            else:
                lines += self._step(self.steps, scope, free)
        return lines

    def _step(self, steps, scope, free):
        usable = [each for each in steps if self._usable(each, free)]
        step = re.sub("lazy|kept|seen", next(self.names) + "_", self.chance.choice(usable))
        return self._fill(step, scope, free, depth=2).splitlines()

    def _branch(self, scope, free, depth, in_loop):
        then = self._block(scope, free, 1, depth - 1, in_loop)
        then += [self.chance.choice(["break", "continue"])] if in_loop and self._often() else []
        lines = _under(f"if {self._expression('bool', scope, 1)}:", then)
        return lines + (_under("else:", self._block(scope, free, 1, 0, False)) * self._often())

    def _often(self):
        return self.chance.random() < 0.4

    def _loop(self, scope, free, depth):
        chance, outer = self.chance, (scope, free)
        if chance.random() < 0.1:
            counter = next(self.names)
            body = [f"{counter} += 1", *self._block(scope, free, 1, depth - 1, True)]
            test = f"{counter} < 2 and {self._expression('bool', scope, 1)}"
            return [f"{counter} = 0", *_under(f"while {test}:", body)]
        loops = chance.choice([LOOPS, ITEM_LOOPS])
        template, types = chance.choice([x for x in loops + LOOPS[:1] if self._usable(x[0], free)])
        header = self._fill(template, scope, free)
        targets = {}
        for mark, type_ in zip("$§", types.split(), strict=False):
            may_shadow = type_ == "int" and "n" in free and self._often()
            name = "n" if may_shadow else next(self.names)
            header, targets = header.replace(mark, name), targets | {name: type_}
        if self.is_tidy:  # It leaves alone what it goes through, other than by way of the item.
            words = set(re.findall(r"\w+", header.partition(" in ")[2]))
            free = {x: type_ for x, type_ in free.items() if x not in words or type_ == "int"}
            if re.search(r"in \((\w+), \1\)|in \([^ ]*(, )?i\d", header):  # Twice, or frozen.
                return self._step(self.steps, *outer)
        scope, free = scope | targets, free | targets
        body = ["invariant(True)"] * self._often()
        if loops is ITEM_LOOPS:
            item = dict(list(targets.items())[:1])
            changes = [x for x in _templates(STEPS) if re.match(r"@\w+[.\[]|@\w+ .=", x)]
            body += self._step(changes, scope, item)
        body += self._block(scope, free, chance.randint(loops is LOOPS, 2), depth - 1, True)
        lines = _under(header, body)
        return lines + (_under("else:", self._block(*outer, 1, 0, False)) * (chance.random() < 0.1))


def _under(header, lines):
    return [header, *(f"    {each}" for each in lines)]
