"""Well-typed expressions over the whole language, as text.

In a template, `<int>` is an expression of that type. `<int $>` may also use the variable `$`,
whose type the template's prefix gives; `§` is a second such variable. `#1` repeats the text of
the first hole, so that a guard can speak of the operation that it guards.
"""

import re

from hypothesis import strategies as st

TYPES = {
    "bool": "bool",
    "int": "int",
    "real": "Real",
    "v": "V",
    "set": "set[V]",
    "family": "set[set[V]]",
    "ints": "set[int]",
    "list": "list[int]",
    "bins": "list[set[V]]",
    "pair": "tuple[int, V]",
    "arcs": "set[tuple[V, V]]",
    "weights": "dict[V, Real]",
    "table": "dict[set[V], int]",
}

LITERALS = {
    "bool": ["True", "False"],
    "int": ["0", "1", "2", "(-1)", "(-3)", "len(V)"],
    "real": ["0.5", "(-1.5)", "(1 / 3)"],
    "set": ["set(V)", "(set(V) - set(V))"],
    "family": ["{{x} for x in V}"],
    "ints": ["{1}", "{0, 2}"],
    "list": ["[2, 1]", "[0]"],
    "bins": ["[set(V)]"],
    "arcs": ["{(x, x) for x in V}"],
    "weights": ["dict.fromkeys(V, 0.5)"],
    "table": ["{frozenset(V): 1}"],
}

PRODUCTIONS = {
    "bool": """
        not <bool> ; <bool> and <bool> ; <bool> or <bool> ; <bool> == <bool> ; <bool> ^ <bool>
        <bool> & <bool> ; <bool> | <bool> ; not <set> ; bool(<int>) ; bool(<list> or <family>)
        <int> < <int> ; <int> == <real> ; <real> <= <real> ; <int> != <int> ; <real> > <int>
        <int> <= <int> < <int> ; <v> == <v> ; <v> in <set> ; <set> <= <set> ; <set> < <set>
        <set> == <set> ; <set> >= <set> ; <set> in <family> ; <family> == <family>
        <family> <= <family> ; <family> > <family> ; <int> in <ints> ; <real> in <list>
        <ints> == <ints> ; <list> == <list> ; <bins> == <bins> ; <int> in range(<int>, <int>)
        <int> not in range(<int>, <int>, -2) ; (<int>, <real>) < (<real>, <int>) ; <pair> == <pair>
        (<v>, <v>) in <arcs> ; <weights> == <weights> ; <v> in <weights> ; <set> in <table>
        <table> == <table> ; disjoint(<family>) ; disjoint(<bins>) ; <set>.isdisjoint(<set>)
        <set>.issubset(<set>) ; <ints>.issuperset(<list>) ; <real> in <weights>.values()
        v: all(<bool $> for $ in <set>) ; v: any(<bool $> for $ in V if <bool $>)
        int: all(<bool $> for $ in <list>) ; int: any(<bool $> for $ in <list>)
        set: all(<bool $> for $ in <family>) ; set: any(<bool $> for $ in subsets(<set>))
        set: all(<bool $> for $ in subsets(V)) ; family: any(<bool $> for $ in subsets(<family>))
        family: all(<bool $> for $ in partitions(<set>))
        family: any(<bool $> for $ in partitions(V))
        weights: all(<bool $> for $ in functions(<set>, {0, 0.5, <real>}))
        weights: any(<bool $> for $ in functions(V, range(3)))
        set v: all(<bool $ §> for $ in <family> for § in $)
        set set: all(any(<bool $ §> for § in subsets(V)) for $ in subsets(V))
        set: minimizes(<int>, among=(<int $> for $ in subsets(V) if <bool $>), within=<real>)
        maximizes(<real>, among=<list>, within=2) ; <bool> if <bool> else <bool>
    """,
    "int": """
        <int> + <int> ; <int> - <int> ; <int> * <int> ; <int> // <int> ; <int> % <int> ; -<int>
        <real> // <real> ; abs(<int>) ; int(<real>) ; <int> ** 2 ; 2 ** len(<set>) ; <bool> + <bool>
        len(<set>) ; len(<family>) ; len(<ints>) ; len(<list>) ; len(<arcs>) ; len(<table>)
        len({<real>, <real>}) ; len({<set>, <set>}) ; len({<v>, <v>}) ; len({<list>, <list>})
        len({<bool>, <int>}) ; len({<pair>, <pair>}) ; len({<weights>, <weights>})
        len(subsets(<set>)) ; sum(<list>) ; sum(<ints>, <int>) ; <list>[<int>] ; <table>[<set>]
        <table>.get(<set>, <int>) ; <pair>[0] ; (<int>, <int>)[<int> - len(V)] ; min(<list>)
        max(<ints>)
        max(<int>, <int>) ; min(<ints>, default=<int>) ; <list>.index(<int>) ; <list>.count(<int>)
        <int> or <int> ; <int> and <int> ; <int> if <bool> else <int> ; choose(<ints>)
        choose(<list>)
        v: sum(<int $> for $ in <set>) ; set: sum(<bool $> for $ in <family>)
        set: sum(1 for $ in subsets(V) if <bool $>)
        family: sum(<int $> for $ in partitions(<set>))
        weights: sum(<bool $> for $ in functions(<set>, <ints>))
        int: min(<list>, key=lambda $: <real $>)
        int: max(<ints>, key=lambda $: (<bool $>, <int $>))
        v: len([$ for $ in <set> if <bool $>]) ; set: max(<int $> for $ in <family>)
        set: min(len($) for $ in subsets(V) if <bool $>)
    """,
    "real": """
        <int> ; <real> + <real> ; <real> - <int> ; <real> * <int> ; <real> * <real> ; <real> / <int>
        <int> / <real> ; <real> % <real> ; <real> ** -1 ; abs(<real>) ; <weights>[<v>]
        <weights>.get(<v>, <real>) ; sum(<weights>.values()) ; sum(set(<weights>.values()))
        <real> / len(<set>) ; len(<set>) * <real> ; min(<real>, <real>)
        <real> if <bool> else <int>
        <guarded>
        v: sum(<real $> for $ in <set>) ; v: max((<real $> for $ in <set>), default=<real>)
        v: sum({<real $> for $ in <set>}) ; v real: sum(<real $ §> for $, § in <weights>.items())
    """,
    # An operation that has no value on the branch not taken, beside a sum that both share.
    "guarded": """
        <real> + <int> + 1 if <bool> else #1 + #2 + choose({1, 2, 4})
        <real> + <int> if not 0 <= <int> < 2 else #1 + #2 + [1, 5][#3]
        <real> + <int> + <list>[<int>] if 0 <= #4 < len(#3) else #1 + #2
        <real> - <int> if not <ints> else #1 - #2 - choose(#3)
        <real> + <int> + min(<ints>) if #3 else #1 + #2
        <real> + <int> if <v> not in <set> else #1 + #2 + {z: 1 + (z == #3) for z in #4}[#3]
        <real> + <int> if <int> not in {1, 2} else #1 + #2 - {1: 3, 2: 7}[#3]
        <real> + <int> + 1 / len(<set>) if #3 else #1 + #2
        <real> + <int> if <int> == 0 else #1 + #2 - 6 / #3
    """,
    "v": """
        choose(<set>) ; <pair>[1] ; <v> if <bool> else <v> ; list(<set>)[<int>]
        v: min(<set>, key=lambda $: <real $>) ; v: max(V, key=lambda $: <int $>)
        v: sorted(<set>, key=lambda $: <int $>)[0] ; choose(<arcs>)[0]
    """,
    "set": """
        <set> | <set> ; <set> & <set> ; <set> - <set> ; <set> ^ <set> ; {<v>} ; {<v>, <v>}
        union(<family>) ; union(<bins>) ; <bins>[<int>] ; set(<weights>) ; <weights>.keys() - <set>
        <set>.union(<set>, <set>) ; <set>.difference(<set>) ; <set> or <set> ; choose(<family>)
        <set> if <bool> else <set> ; max(<family>, key=len) ; min(<bins>, key=len)
        v: {$ for $ in V if <bool $>} ; v: {<v $> for $ in <set>}
        v v: {§ for $, § in <arcs> if <bool $ §>}
        v v: {$ for $, § in <family>} ; <set>.intersection(<set>).copy()
    """,
    "family": """
        <family> | <family> ; <family> & <family> ; <family> - <family> ; <family> ^ <family>
        {<set>} ; {<set>, <set>} ; <family> | {<set>} ; set(<bins>) ; set(subsets(<set>))
        set(<table>)
        <family> if <bool> else <family> ; choose(partitions(<set>))
        set: {$ for $ in <family> if <bool $>} ; set: {<set $> for $ in <family>}
        v: {<set $> for $ in <set>}
    """,
    "ints": """
        <ints> | <ints> ; <ints> - <ints> ; <ints> & <ints> ; {<int>, <int>} ; set(<list>)
        set(range(len(<set>))) ; v: {<int $> for $ in <set>} ; set(<table>.values())
    """,
    "list": """
        <list> + <list> ; [<int>, <int>] ; <list>[<int>:] ; <list>[:<int>] ; <list>[<int>:<int>:2]
        <list>[::-1] ; <list>[<int>:<int>:-1] ; <list>[<int>::-2] ; [<int>] * len(<set>)
        <list> * len(<set>)
        sorted(<list>) ; sorted(<ints>, reverse=True) ; list(reversed(<list>)) ; list(<ints>)
        list(range(len(<set>), len(<list>))) ; list(range(len(<list>), -1, -2)) ; list(range(<int>))
        <list> if <bool> else <list> ; int: [<int $> for $ in <list> if <bool $>]
        int: sorted(<list>, key=lambda $: <int $>, reverse=True) ; v: [<int $> for $ in <set>]
        int int: [<int $ §> for $, § in enumerate(<list>, <int>)]
        int int: [$ - § for $, § in zip(<list>, <list>)]
        int set: [$ for $, § in zip(<list>, <bins>, strict=True)]
    """,
    "bins": """
        [<set>, <set>] ; <bins> + [<set>] ; <bins>[<int>:] ; sorted(<bins>, key=len)
        set: [<set $> for $ in <bins> if <bool $>] ; <bins> if <bool> else <bins>
    """,
    "pair": "(<int>, <v>) ; <pair> if <bool> else <pair>",
    "arcs": """
        <arcs> | {(<v>, <v>)} ; <arcs> - <arcs>
        v v: {($, §) for $ in <set> for § in V if <bool $ §>}
    """,
    "weights": """
        <weights> | <weights> ; <weights> | {<v>: <real>} ; {<v>: <real>, <v>: <real>}
        <weights> if <bool> else <weights> ; v: {$: <real $> for $ in <set>}
        v: {<v $>: <real $> for $ in <set>} ; dict(<weights>.items()) ; dict.fromkeys(<set>, <real>)
    """,
    "table": """
        <table> | {<set>: <int>} ; {<set>: <int>, <set>: <int>} ; <table> if <bool> else <table>
        set: {$: <int $> for $ in <family>} ; set: {$: <int $> for $ in <bins>}
        dict(zip(<bins>, <list>))
    """,
}


def _parse(text):
    for template in filter(None, map(str.strip, re.split(r" ; |\n", text))):
        prefix = re.match(r"([a-z ]+): ", template)
        yield (prefix[1].split(), template[prefix.end() :]) if prefix else ([], template)


RULES = {type_: list(_parse(text)) for type_, text in PRODUCTIONS.items()}
_HOLE = re.compile(rf"<({'|'.join(RULES)})((?: [$§])*)>")


def expression(chance, type_, scope, depth, allowed=lambda template: True, shadows=False):
    """`scope` maps variables to their types. With `shadows`, their names may be bound anew."""
    own = [name for name, each in scope.items() if each == type_]
    leaves = own + own[-1:] * 2 + own + LITERALS.get(type_, [])
    if leaves and (depth <= 0 or chance.random() < 0.15):
        return chance.choice(leaves)

    def is_possible(template):
        needed = {match[1] for match in _HOLE.finditer(template)} - {"guarded"}
        return allowed(template) and all(t in LITERALS or t in scope.values() for t in needed)

    bound, template = chance.choice([rule for rule in RULES[type_] if is_possible(rule[1])])
    names = {mark: f"z{len(scope) + i}" for i, mark in enumerate("$§"[: len(bound)])}
    types, filled = dict(zip(names, bound, strict=True)), []
    if shadows and (taken := [x for x in scope if scope[x] == types.get("$")]):
        names["$"] = chance.choice([names["$"], taken[-1]])

    def fill(hole):
        inner = scope | {names[mark]: types[mark] for mark in names if hole[2]}
        filled.append(expression(chance, hole[1], inner, depth - 1, allowed, shadows))
        return filled[-1]

    text = re.sub(r"#(\d)", lambda again: filled[int(again[1]) - 1], _HOLE.sub(fill, template))
    return "(" + re.sub("[$§]", lambda mark: names[mark[0]], text) + ")"


randomness = st.randoms(use_true_random=True)
