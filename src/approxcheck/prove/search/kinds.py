"""Tells apart integers that have nothing to do with each other, such as jobs and machines.

Two are of one kind if they are compared or added, or are keys or values of the same list.
"""

from collections.abc import Hashable, Iterable

from approxcheck.prove.formulas.terms import INT, Term, inside, subterms


class Kinds:
    def __init__(self, terms: Iterable[Term]) -> None:
        self._parents: dict[Hashable, Hashable] = {}
        self._seen: set[Term] = set()
        self._learn(*terms)

    def of(self, term: Term) -> Hashable:
        """Of a value, or of a binder's variable. Anything but an integer is of its sort's kind."""
        self._learn(term)
        return self._root(_node(term)) if term.sort == INT else term.sort

    def of_index(self, binder: Term) -> Hashable:
        self._learn(binder)
        return self.of(inside(binder)[0])

    def _learn(self, *terms: Term) -> None:
        new = [
            x for x in subterms(*terms, enter=lambda y: y not in self._seen) if x not in self._seen
        ]
        self._seen.update(new)
        for term in new:
            if term.op == "at" and term.args[1].sort == INT:
                self._join(("key", _node(term.args[0])), term.args[1])
            elif term.op in ("equal", "at_most", "add", "if"):
                self._join(*(x for x in (term, *term.args) if x.sort == INT))
            elif term.op == "min" and term.sort == INT:
                self._join(term, inside(term)[2])

    def _join(self, *items: Hashable) -> None:
        nodes = [
            _node(x) if isinstance(x, Term) else x
            for x in items
            if getattr(x, "op", "") != "constant"
        ]
        for each in nodes[1:]:
            self._parents[self._root(each)] = self._root(nodes[0])

    def _root(self, node: Hashable) -> Hashable:
        while (parent := self._parents.get(node, node)) != node:
            node = parent
        return node


def _node(term: Term) -> Hashable:
    """All values of one map are one node."""
    if term.op in ("at", "part"):
        return term.op, term.data, _node(term.args[0])
    return term
