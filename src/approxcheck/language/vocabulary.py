"""The words of the language, and what to write in place of the Python that it leaves out."""

import ast
import builtins

CONTRACT_WORDS = ("requires", "invariant", "decreases", "ensures")
FUNCTION_WORDS = (
    *("choose", "subsets", "functions", "partitions", "union", "disjoint"),
    *("minimizes", "maximizes", "visited"),
)
WORDS = (
    *("Ghost", "Nat", "Real", "Size", "Sort", "algorithm", "lemma"),
    *CONTRACT_WORDS,
    *FUNCTION_WORDS,
)

UNSUPPORTED_EXPRESSIONS: dict[type[ast.AST], tuple[str, str]] = {
    ast.Attribute: ("attribute access", "Use tuples or dicts for records."),
    ast.Constant: ("this kind of literal", "Values are numbers, Booleans and sorts' elements."),
    ast.Dict: ("`**` in a dict", "Write `first | second`."),
    ast.JoinedStr: ("an f-string", "A label is a plain string."),
    ast.Lambda: ("a lambda outside `key=`", "Define a helper with `def` at the top level."),
    ast.NamedExpr: ("`:=`", "Assign on a line of its own, or use a helper."),
    ast.Starred: ("`*` unpacking", "Write `union(F)` for sets, or `xs + [x]` for lists."),
    ast.UnaryOp: ("`~`", "Write `not x`, or `set(Sort) - S` for a complement."),
}

UNSUPPORTED_STATEMENTS: dict[type[ast.AST], tuple[str, str]] = {
    ast.ClassDef: ("a nested class", "Declare sorts at the top level."),
    ast.Delete: ("`del`", "Values are immutable. Write `d = {k: d[k] for k in d if k != key}`."),
    ast.FunctionDef: ("a nested function", "Move it to the top level and pass what it needs."),
    ast.Global: ("`global`", "Pass the value as a parameter."),
    ast.Import: ("an import inside a function", "Import from approxcheck at the top level."),
    ast.ImportFrom: ("an import inside a function", "Import from approxcheck at the top level."),
    ast.Match: ("`match`", "Write `if` and `elif`."),
    ast.Raise: ("`raise`", "Write `assert condition`, or `requires(condition)` for inputs."),
    ast.Try: ("`try`", "Errors are failures. Guard the operation with `if`."),
}

MUTATING_METHODS = {
    "add": "`{0} |= {{{1}}}`",
    "remove": "`{0} -= {{{1}}}` for a set, or a comprehension for a list",
    "discard": "`{0} -= {{{1}}}`",
    "update": "`{0} |= {1}`",
    "difference_update": "`{0} -= {1}`",
    "intersection_update": "`{0} &= {1}`",
    "symmetric_difference_update": "`{0} ^= {1}`",
    "clear": "`{0} = set()`",
    "pop": "`x = choose({0})` and `{0} -= {{x}}`; for a list, `x = {0}[-1]` and `{0} = {0}[:-1]`",
    "popitem": "`key = choose({0})` and a dict comprehension",
    "setdefault": "`{0}[key] = {0}.get(key, default)`",
    "insert": "`{0} = {0}[:i] + [x] + {0}[i:]`",
    "sort": "`{0} = sorted({0})`",
    "reverse": "`{0} = {0}[::-1]`",
    "append": "`{0}.append({1})` on a line of its own",
    "extend": "`{0}.extend({1})` on a line of its own",
}

_REPLACEMENTS = {
    "float": "Arithmetic is exact and has no infinity. Use `default=` or a flag.",
    "Fraction": "Write `a / b`, which is exact.",
    "next": "Write `choose(...)` for any member, or `min(...)` for the first index.",
    "iter": "Write `choose(...)` for any member.",
    "map": "Write a generator: `(f(x) for x in xs)`.",
    "filter": "Write a generator: `(x for x in xs if p(x))`.",
    "print": "Remove it: a counterexample shows every variable.",
    "tuple": "Write the parts out, as in `(a, b)`, or use `list(...)`.",
    "round": "Write `(2 * x + 1) // 2`.",
    "divmod": "Write `(a // b, a % b)`.",
    "pow": "Write `a ** b`.",
}


def explain_unknown(name: str, suggestion: str) -> tuple[str, str]:
    """The problem with a name that means nothing here, and the advice."""
    if name in WORDS:
        return f"`{name}` is not imported", f"Add `from approxcheck import {name}`."
    if name in _REPLACEMENTS:
        return f"`{name}` is not part of the language", _REPLACEMENTS[name]
    if hasattr(builtins, name):
        return f"`{name}` is not allowed here", "A spec only computes with its own values."
    return f"`{name}` is not defined", suggestion
