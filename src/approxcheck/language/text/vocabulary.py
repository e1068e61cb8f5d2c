"""The words of the language, and what to write in place of the Python that it leaves out."""

import ast
import builtins

CONTRACT_WORDS = ("requires", "invariant", "decreases", "ensures", "hint")
FUNCTION_WORDS = (
    *("choose", "subsets", "functions", "partitions", "union", "disjoint"),
    *("minimizes", "maximizes", "visited", "expected"),
)
WORDS = (
    *("Ghost", "Nat", "Real", "Size", "Sort", "algorithm", "lemma", "external"),
    *CONTRACT_WORDS,
    *FUNCTION_WORDS,
)
# No spec can have a name of its own among these. No word may join them,
# or a spec that already uses such a name would be refused.
RESERVED = (
    *("Ghost", "Nat", "Real", "Size", "Sort", "algorithm", "lemma"),
    *("requires", "invariant", "decreases", "ensures", "minimizes", "maximizes", "visited"),
    "choose",
)
# A spec's own definition wins over these only below the `*` that brings them in, as in Python.
# It wins over a newer word anywhere, since the spec may be older than the word.
OF_THE_FIRST_RELEASE = ("subsets", "functions", "partitions", "union", "disjoint")

OR_EXTERNAL = " Or move it into a helper that is marked `@external`, which CPython runs as it is."

UNSUPPORTED_EXPRESSIONS: dict[type[ast.AST], tuple[str, str]] = {
    ast.Constant: (
        "this kind of literal",
        "For a label such as a colour, use a numbered constant.",
    ),
    ast.JoinedStr: ("an f-string", "A label is a plain string."),
    ast.Lambda: ("a lambda in this place", "Assign it to a name, or pass it to a function."),
    ast.Starred: ("`*` in this place", "Name each part."),
    ast.Yield: ("`yield` in this place", "Put it on a line of its own in a helper."),
}

UNSUPPORTED_STATEMENTS: dict[type[ast.AST], tuple[str, str]] = {
    ast.ClassDef: ("a nested class", "Move it to the top level."),
    ast.Global: ("`global`", "Nest the function in the claim, and write `nonlocal`."),
    ast.Import: ("an import inside a function", "Move it to the top level."),
    ast.ImportFrom: ("an import inside a function", "Move it to the top level."),
    ast.Match: ("`match`", "Write `if` and `elif`."),
    ast.Try: ("`try`", "Errors are failures. Guard the operation with `if`."),
}

_REPLACEMENTS = {
    "print": "Remove it: a counterexample shows every variable.",
    "isinstance": "Each value has one type. For `T | None`, write `x is None`.",
}
_HOMES = {
    **dict.fromkeys(("Callable", "Mapping", "NamedTuple", "Optional"), "typing"),
    **dict.fromkeys(("permutations", "combinations", "product", "accumulate"), "itertools"),
    **dict.fromkeys(("defaultdict", "deque", "Counter"), "collections"),
    **dict.fromkeys(("floor", "ceil", "log", "sqrt", "inf"), "math"),
    **dict.fromkeys(WORDS, "approxcheck"),
    **{"Fraction": "fractions", "dataclass": "dataclasses", "reduce": "functools"},
}


def explain_unknown(name: str, suggestion: str) -> tuple[str, str]:
    """The problem with a name that means nothing here, and the advice."""
    if name in _HOMES:
        return f"`{name}` is not imported", f"Add `from {_HOMES[name]} import {name}`."
    if name in ("math", "heapq", "itertools", "functools", "collections", "random", "bisect"):
        return f"`{name}` is not imported", f"Add `import {name}`."
    if name in _REPLACEMENTS:
        return f"`{name}` is not part of the language", _REPLACEMENTS[name] + OR_EXTERNAL
    if hasattr(builtins, name):
        return (
            f"`{name}` is not allowed here",
            "A spec only computes with its own values." + OR_EXTERNAL,
        )
    return f"`{name}` is not defined", suggestion
