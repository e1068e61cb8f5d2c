"""A place in the claim, such as a loop's head, and the phrases that have a meaning there."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.hazards import calls_external, chooses
from approxcheck.core.rewriting import stem
from approxcheck.core.source import SpecError
from approxcheck.core.types import Type, plain
from approxcheck.core.walk import free_names, state_of
from approxcheck.discover.wording.phrases import Phrase, name, unused
from approxcheck.discover.wording.quoting import Wording
from approxcheck.language.expressions.snippets import read_at


@dataclass(frozen=True, eq=False)
class Piece:
    """A phrase that has passed the language's checks at some place."""

    phrase: Phrase
    node: n.Expr
    changes: bool  # The loop changes something that it reads.
    is_fixed: bool  # The inputs settle it, and the item if it has one.
    has_rival: bool

    @property
    def type(self) -> Type:
        return self.node.type

    @property
    def size(self) -> int:
        return self.phrase.size


class Place:
    """Phrases here are spelled as the function has them, and `spelled` turns others into such."""

    def __init__(self, wording: Wording, loop: n.While | None = None) -> None:
        """Without a loop, it is the end of the claim."""
        self.wording, self.loop, claim = wording, loop, wording.claim
        self.scope: Mapping[str, Type] = loop.scope if loop else claim.scope
        at_the_end = n.Readable({x: x for x in self.scope if x.isidentifier()}, None, claim.module)
        self.readable = loop.readable if loop else at_the_end
        self.state = set(state_of(loop)) if loop else set()
        by_length = sorted(self.readable.names.items(), key=lambda pair: -len(pair[0]))
        self.spellings = {variable: text for text, variable in by_length}  # `i`, not `next_i`.
        self.taken = {*self.readable.names, *self.scope, *self.readable.module.visible}
        self.rivals: dict[str, str] = {}  # The spelling of each rival's variable.
        self._pieces: dict[object, Piece | None] = {}

    def admit(self, rivals: Iterable[str]) -> None:
        """From now on, phrases here may read these variables."""
        for variable in (each for each in rivals if each not in self.rivals):
            self.rivals[variable] = unused([stem(variable)], self.taken)
            self.taken.add(self.rivals[variable])

    def unknown_in(self, phrase: Phrase, rivals: Collection[str] = ()) -> list[str]:
        """The variables that it reads, and that have no value here."""
        variables = phrase.free & self.wording.types.keys()
        return sorted(variables - self.spellings.keys() - set(rivals))

    def expanded(self, phrase: Phrase) -> Phrase:
        return self.wording.expanded(phrase, self.spellings)

    def spelled(self, phrase: Phrase, items: Mapping[str, Phrase] | None = None) -> Phrase:
        own = {x: name(text) for x, text in (self.spellings | self.rivals).items() if x != text}
        return phrase.put({**own, **(items or {})}).with_plain_names()

    def said(self, phrase: Phrase, as_truth: bool = False) -> Piece | None:
        """A phrase of the claim, as a piece here."""
        if self.unknown_in(whole := self.expanded(phrase), self.rivals):
            return None
        return self.read(self.spelled(whole), as_truth=as_truth)

    def read(
        self, phrase: Phrase, items: Mapping[str, Type] | None = None, as_truth: bool = False
    ) -> Piece | None:
        """None, if the language refuses it or it has no single value."""
        own = {x: type_ for x, type_ in (items or {}).items() if x in phrase.free}
        if (key := (phrase, as_truth, *own.items())) in self._pieces:
            return self._pieces[key]
        self._pieces[key] = None
        rivals = {text: plain(self.wording.types[x]) for x, text in self.rivals.items()}
        with suppress(SpecError, TooLarge):
            node = read_at(self.readable, self.scope, phrase.key, rivals | own, as_truth)
            reads = free_names(node) - own.keys()
            has_rival = not reads.isdisjoint(rivals)
            is_fixed = not has_rival and reads.isdisjoint(self.wording.changing)
            if not (chooses(node) or calls_external(node)):
                self._pieces[key] = Piece(
                    phrase, node, bool(reads & self.state), is_fixed, has_rival
                )
        return self._pieces[key]
