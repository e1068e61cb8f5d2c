"""Which loops lack a proof, and the claim with room for one."""

import re
from collections.abc import Iterator

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import reachable, statements
from approxcheck.discover.wording.quoting import mean_word
from approxcheck.language.declarations.rereading import with_loop_contracts
from approxcheck.language.functions.inlining import calls_made_by
from approxcheck.language.text.edits import loops_in

_POSITION = re.compile(r"\b(visited_*|position_*|next_\w+)\b")


def bare_loops(claim: Definition) -> list[n.Loop]:
    """Those without invariants that could be given some, in helpers too."""

    def among(block: n.Block) -> Iterator[n.Loop]:
        for each in statements(block):
            if isinstance(each, n.Loop) and not getattr(each, "inductive", False):
                is_written = each.span.text.startswith(("for ", "while"))
                yield from [each] if is_written and not each.span.source.is_own else ()
            for helper in (call.helper for call in calls_made_by(each)):
                yield from () if helper.in_prelude or helper.is_recursive else among(helper.body)

    return list(among(claim.body[len(claim.premises) :]))


def placeholder(claim: Definition) -> str:
    """It says nothing, but has the loop checked by induction."""
    return (
        f'invariant({mean_word(claim)}(0) == 0, "True")' if claim.has_means else "invariant(True)"
    )


def _require_same_meaning(loop: n.Loop) -> None:
    """Only a `for` loop with contracts has a position, so one more can change whose is meant."""
    for each in reachable(*loop.body) if isinstance(loop, n.For) else ():
        if isinstance(each, n.Contract) and not each.implicit and _POSITION.search(each.span.text):
            problem = "an invariant on the loop around it could change which loop this speaks of"
            refuse(each.span, problem, "")


def _nested_loops(claim: Definition) -> set[Span]:
    around = (each for each in claim.body if isinstance(each, n.Loop | n.If))
    return {
        x.span
        for each in around
        for x in reachable(each)
        if isinstance(x, n.Loop) and x is not each
    }


class Opened:
    """The claim with a placeholder in some loops, so that they are checked by induction."""

    def __init__(self, bare: Definition, is_every_loop: bool) -> None:
        """The prover can sum up a loop that only accumulates or searches. It gets no placeholder
        unless every loop does.
        """
        from approxcheck.prove.translate.goals import goals_of

        self.bare = self.claim = bare
        self._spans = {
            (x.span.source, x.span.line): x.span for x in (*bare_loops(bare), *bare.loops)
        }
        self.loops: list[Span] = []  # Those that have one, as the bare claim has them.
        while loops := bare_loops(self.claim):
            done = set() if is_every_loop else goals_of(self.claim, (), lambda _: False).summed_up
            loops = [each for each in loops if each.span not in done]
            inner = {
                x.span for each in loops for x in reachable(*each.body) if isinstance(x, n.Loop)
            }
            if bare.has_means:  # Only an outermost loop can have an invariant about a mean.
                inner |= _nested_loops(self.claim)
            outermost = dict.fromkeys(self.place_of(x.span) for x in loops if x.span not in inner)
            if not (new := [each for each in outermost if each not in self.loops]):
                break
            for each in loops:
                _require_same_meaning(each)
            self.loops += new
            self.claim = with_loop_contracts(
                bare, {each: [placeholder(bare)] for each in self.loops}
            )

    def place_of(self, loop: Span) -> Span:
        """Where the bare claim has this loop."""
        (source,) = {x for x, _ in self._spans if x == loop.source}
        position = [each.lineno for each in loops_in(loop.source)].index(loop.line)
        return self._spans[source, loops_in(source)[position].lineno]
