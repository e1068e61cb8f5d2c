"""The few changes that a spec's text needs before CPython runs it.

They make its numbers exact and count its steps. They also take out all that the language does not
check, because a spec never evaluates it: annotations, decorators, messages, what `raise` names and
the lines of a proof. Our own names start with `__`, which no spec's can.
"""

import ast
from collections.abc import Collection

from approxcheck.core.source import Source


def call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


class Rewriter(ast.NodeTransformer):
    """`ghosts` are the lines at which a declaration without a value gives one."""

    def __init__(self, source: Source, top_level: Collection[str], ghosts: Collection[int]) -> None:
        self.source, self.top_level, self.ghosts = source, top_level, ghosts

    def visit(self, node: ast.AST) -> ast.AST:
        self._strip(node)
        self.generic_visit(node)
        self._wrap_parts(node)
        return ast.copy_location(self._replaced(node), node)

    def _strip(self, node: ast.AST) -> None:
        match node:
            case ast.Call(ast.Attribute(ast.Call(ast.Name("bin"), [bits]), "count")) if (
                "bin" not in self.top_level
            ):
                node.func, node.args = (
                    ast.Attribute(bits, "bit_count", ast.Load()),
                    [],
                )  # No string is made.
            case ast.FunctionDef():
                node.decorator_list, node.returns = [], None
            case ast.arg():
                node.annotation = None
            case ast.AnnAssign():
                node.annotation = ast.Constant(None)
            case ast.Assert():
                node.msg = None
            case ast.Raise():
                node.exc, node.cause = ast.Name("__error", ast.Load()), None

    def _wrap_parts(self, node: ast.AST) -> None:
        match node:
            case ast.BinOp(_, ast.Div() | ast.Pow() as op, right):
                node.right = _exactly(op, right)
            case ast.BinOp(ast.Name(name) as left) if name in self.top_level:
                node.left = call("__thawed", left)
            case ast.AugAssign(_, ast.Div() | ast.Pow() as op, value):
                node.value = _exactly(op, value)
            case ast.For() | ast.comprehension():
                node.iter = call("__walk", node.iter)
            case ast.While():
                node.test = call("__step", node.test)
            case ast.Attribute():
                node.value = call("__owner", node.value)
            case ast.Set(members):
                node.elts = list(map(_frozen, members))
            case ast.SetComp(member):
                node.elt = _frozen(member)
            case ast.Dict(keys):
                node.keys = [key and _frozen(key) for key in keys]
            case ast.DictComp(key):
                node.key = _frozen(key)
            case ast.Subscript(_, key):
                node.slice = _frozen(key)
            case ast.Call(ast.Attribute(_, "add" | "get"), [key, *_]):
                node.args[0] = _frozen(key)

    def _replaced(self, node: ast.AST) -> ast.AST:
        match node:
            case ast.Constant(float()):
                line = self.source.lines[node.lineno - 1].encode()
                written = line[node.col_offset : node.end_col_offset].decode()
                return call("__fraction", ast.Constant(written.replace("_", "")))
            case ast.AnnAssign(target, _, None) if node.lineno in self.ghosts:
                return ast.Assign([target], call("__ghost", ast.Constant(node.lineno)))
            case ast.Expr(ast.Call(function)) if _is_plain(function):
                # Only the run can tell whether the name is a contract's word, or the spec's own.
                stating = ast.With([ast.withitem(call("__stating", function))], [node])
                return ast.If(call("__is_run", function), [stating], [])
        return node


def _is_plain(function: ast.expr) -> bool:
    """Whether it is `name` or `name.name`, which can be evaluated again."""
    match function:
        case ast.Attribute(ast.Call(_, [ast.Name()])) | ast.Name():
            return True
    return False


def _exactly(op: ast.operator, operand: ast.expr) -> ast.expr:
    return call("__divisor" if isinstance(op, ast.Div) else "__exponent", operand)


def _frozen(member: ast.expr) -> ast.expr:
    return member if isinstance(member, ast.Starred | ast.Slice) else call("__frozen", member)
