"""What a claim's result depends on, so that comments, layout and other claims change nothing."""

import re
from collections.abc import Hashable

from approxcheck.analyses.hints import citations
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.printer import printed, printed_block
from approxcheck.core.source import Span
from approxcheck.core.walk import reachable
from approxcheck.language.declarations.rereading import cited_lemma, with_hints


def fingerprint(claim: Definition, with_proof: bool) -> Hashable:
    if not with_proof:
        return _of(claim)
    found, pending, seen = [], [claim], set[Span]()
    while pending:
        found.append(_of(hinted := with_hints(pending.pop())))
        new = {x.span: x for _, x in citations(hinted) if x.span not in seen}
        seen.update(new)
        pending += (cited_lemma(hinted, each) for each in new.values())
    return tuple(found)


def _of(claim: Definition) -> Hashable:
    parts = [*printed_block(claim.body), claim.expected, str(claim.bounds), str(claim.dropped)]
    parts += (f"{name}: {type_}" for name, type_ in claim.parameters.items())
    for node in reachable(*claim.body):
        match node:
            case n.Call(helper):
                parts += printed_block(helper.body)
            case n.Global(_, constant):
                parts.append(printed(constant.value))
            case n.Apply("external"):
                parts.append(node.span.source.text)
            case n.Contract():
                parts.append(f"{node.label} {node.is_hint}")
            case n.While():
                parts += (f"{x}: {y} {x in node.ghosts}" for x, y in node.scope.items())
    # Our own variables are named after their places.
    return re.sub(rf"({n.HIDDEN}\D*)\d+\.\d+", r"\1", "\n".join(parts))
