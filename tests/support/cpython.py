"""Runs a spec's text in plain CPython. It imports nothing from approxcheck.

The text is changed only to make its numbers exact. A second version also lets sets be walked in
every order, and a loose one dicts and heaps too.
"""

import ast
import copy
import sys
from fractions import Fraction
from itertools import combinations, count, permutations, product

MAX_WAYS, MAX_LENGTH, MAX_STEPS = 150, 30, 50_000
_SETS = (set, frozenset)
_DICTS = (dict, type({}.keys()), type({}.values()), type({}.items()))


class TooMuch(Exception):
    pass


class Raised:
    """The outcome of a run that ends in an exception."""

    def __init__(self, error):
        self.error = error

    def __eq__(self, other):
        return isinstance(other, Raised)

    def __repr__(self):
        return f"raises {self.error!r}"


def _call(name, *arguments):
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


class _Exact(ast.NodeTransformer):
    def __init__(self, text):
        self.text = text

    def visit_ImportFrom(self, node):
        return None if node.module == "approxcheck" else node

    def visit_Constant(self, node):
        if not isinstance(node.value, float):
            return node
        return _call("__exact", ast.Constant(ast.get_source_segment(self.text, node)))

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.right = _call("__exact", node.right)
        return _call("__power", node.left, node.right) if isinstance(node.op, ast.Pow) else node


def _within_limits(function, arguments):
    """A list that grows while it is walked would fill the memory, and a loop may never end."""
    steps = count()

    def watch(frame, event, argument):
        if next(steps) > MAX_STEPS:
            raise TooMuch
        if any(type(each) is list and len(each) > MAX_LENGTH for each in frame.f_locals.values()):
            raise TooMuch
        return watch if frame.f_code.co_filename == "<spec>" else None

    before = sys.gettrace()
    sys.settrace(watch)
    try:
        return function(**arguments)
    finally:
        sys.settrace(before)


def _in_any_order(node):
    is_heap = getattr(node, "id", "").endswith("_h")
    return _call("__any_order", node, ast.Constant(is_heap))


class _AnyOrder(ast.NodeTransformer):
    def visit_For(self, node):
        self.generic_visit(node)
        node.iter = _in_any_order(node.iter)
        return node

    visit_comprehension = visit_For

    def visit_Assign(self, node):
        self.generic_visit(node)
        if isinstance(node.targets[0], ast.Tuple):
            node.value = _in_any_order(node.value)
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        name = getattr(node.func, "id", None)
        if getattr(node.func, "attr", None) == "pop" and not node.args:
            return _call("__pop", node.func.value)
        is_ranked = name in ("min", "max", "sorted") and len(node.args) == 1 and node.keywords
        if is_ranked or name in ("list", "enumerate", "zip", "reversed"):
            node.args = [x if isinstance(x, ast.Starred) else _in_any_order(x) for x in node.args]
        return node


class _Choices:
    """Goes through every sequence of choices, depth first."""

    def __init__(self):
        self.taken, self.widths = [], []

    def pick(self, options):
        options[0]  # Raises if there is none.
        if len(self.widths) == len(self.taken):
            self.taken.append(0)
        self.widths.append(len(options))
        return options[self.taken[len(self.widths) - 1]]

    def advance(self):
        while self.taken and self.taken[-1] + 1 == self.widths[len(self.taken) - 1]:
            self.taken.pop()
        self.widths = []
        if self.taken:
            self.taken[-1] += 1
        return bool(self.taken)


class _Sort(frozenset):
    """What an operator makes of a sort is an ordinary set."""


for _name in ("__sub__", "__or__", "__and__", "__xor__"):
    setattr(_Sort, _name, lambda self, other, name=_name: getattr(set(self), name)(other))


def _words(size, choices, is_loose):
    class SortClass(type):
        def __new__(cls, name, bases, body):
            return _Sort(range(size)) if bases else super().__new__(cls, name, bases, body)

    def subsets(xs):
        members = list(set(xs))
        return [frozenset(c) for n in range(len(members) + 1) for c in combinations(members, n)]

    def functions(keys, values):
        keys = list(set(keys))
        return [dict(zip(keys, x, strict=True)) for x in product(set(values), repeat=len(keys))]

    def disjoint(sets):
        members = [x for each in sets for x in each]
        return len(members) == len(set(members))

    def any_order(xs, is_heap):
        if not (isinstance(xs, _SETS) or (is_loose and (is_heap or isinstance(xs, _DICTS)))):
            return xs
        if len(xs) > 5:
            raise TooMuch
        return choices.pick(list(permutations(xs)))

    def pop(xs):
        if not isinstance(xs, set):
            return xs.pop()
        xs.remove(x := choices.pick(list(xs)))
        return x

    def ignore(*arguments):
        pass

    return {
        "Sort": SortClass("Sort", (), {}),
        "Real": Fraction,
        "Nat": int,
        "algorithm": lambda **bounds: lambda function: function,
        **dict.fromkeys(["requires", "invariant", "decreases", "ensures"], ignore),
        "visited": list,
        "choose": lambda xs: choices.pick(list(xs)),
        "subsets": subsets,
        "functions": functions,
        "union": lambda sets: {x for each in sets for x in each},
        "disjoint": disjoint,
        "minimizes": lambda value, among, within: all([value <= within * x for x in among]),  # noqa: C419
        "maximizes": lambda value, among, within: all([x <= within * value for x in among]),  # noqa: C419
        "__name__": __name__,
        "__pop": pop,
        "__exact": Fraction,
        "__power": lambda base, exponent: (base if exponent >= 0 else Fraction(base)) ** exponent,
        "__any_order": any_order,
    }


class Program:
    def __init__(self, text):
        plain = _Exact(text).visit(ast.parse(text))
        trees = plain, _AnyOrder().visit(copy.deepcopy(plain))
        self.versions = [compile(ast.fix_missing_locations(x), "<spec>", "exec") for x in trees]

    def outcomes(self, name, size, inputs, is_loose=True):
        """All that the function can return or raise, where each sort has `size` elements."""
        found = []
        for code in self.versions:
            choices = _Choices()
            for _ in range(MAX_WAYS):
                names = _words(size, choices, is_loose)
                exec(code, names)
                try:
                    outcome = _within_limits(names[name], copy.deepcopy(inputs))
                except TooMuch:
                    raise
                except Exception as error:
                    outcome = Raised(error)
                found += [] if outcome in found else [outcome]
                if not choices.advance():
                    break
            else:
                raise TooMuch
        return found
