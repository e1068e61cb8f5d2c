"""A claim gives the very same questions, so no answer can depend on anything else."""

import re
from pathlib import Path
from unittest import mock

from approxcheck.language.declarations.loader import load_texts
from approxcheck.prove.kernel import check
from tests.support.proofs import gaps
from tests.support.specs import ROOT

TEXT = (ROOT / "encodings/paper/vertex_cover.py").read_text(encoding="utf-8")


def questions(text):
    claim = load_texts(Path("spec.py"), {"spec.py": text}).claims["greedy"]
    with mock.patch.object(check, "is_contradictory", wraps=check.is_contradictory) as asked:
        assert not any(gaps(claim).values())
    return [each.args for each in asked.call_args_list]


def test_names_other_definitions_and_earlier_work_leave_every_query_as_it_is():
    names = {"Vertex": "Zed", "E": "arcs", "C": "zz", "M": "aa", "F": "Ω", "e": "z", "f": "a"}
    renamed = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), TEXT)
    first = questions(TEXT)
    assert len(first) > 10
    assert questions(renamed.replace("def vc", "def other(n):\n    return n\ndef vc")) == first
