import html
import os
import re
import shutil
import subprocess

import pytest

from approxcheck import load
from approxcheck.data.values import Seq
from approxcheck.report.html import render
from approxcheck.report.pictures import Painter
from tests.support.specs import lemma, verify

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
HOSTILE = "</pre><script>document.title='owned'</script>"
RUN = f'''
@algorithm(t=3)
def c(t: list[Nat]):
    """{HOSTILE}"""
    loads = [0, 0]
    for x in t:
        loads[0] += min(x, 1)
    ensures(loads[0] < 2, "{HOSTILE}")
'''


@pytest.mark.parametrize(
    ("type_", "claim", "kind"),
    [
        ("set[set[V]]", "len(x) < 2 or any(len(e) != 2 for e in x)", "graph"),
        ("set[tuple[V, V]]", "all(a == b for a, b in x)", "graph"),
        ("set[set[V]]", "all(len(e) < 3 for e in x)", "boxes"),
        ("dict[V, Real]", "sum(x.values()) < 1", "bars"),
        ("dict[tuple[V, V], Real]", "len(V) < 2 or sum(x.values()) < 1", "graph"),
        ("dict[tuple[V, bool], Real]", "sum(x.values()) < 1", "matrix"),
        ("Real", "x < 1", "text"),
    ],
)
def test_a_picture_is_chosen_by_type(type_, claim, kind):
    result = verify(lemma(f"x: {type_}", claim))
    found = result.failures[0].counterexample
    assert Painter(found.scene, []).inputs()["x"].kind == kind
    assert f'class="picture {kind}"' in render([result])


def test_the_solution_and_the_best_rival_are_marked_on_the_weighted_graph():
    found = load("max_cut")["local_search_overstated"].verify().failures[0].counterexample
    painter = Painter(found.scene, [])
    (graph,) = painter.inputs().values()
    assert [edge.amount for edge in graph.edges] == ["1"] * len(graph.edges) != []
    for state in (found.solution, found.blame.rival.solution):
        marked = {piece.label for piece in painter.rival(state)["side"].pieces if piece.color >= 0}
        assert marked == state["side"]
    for value, count in ((Seq(found.elements["Vertex"]), 4), (frozenset({("v0", "v1")}), 1)):
        assert sum(edge.is_marked for edge in painter.picture("x", value).edges) == count


def test_the_page_is_self_contained_and_users_words_stay_text():
    page = render([verify(RUN), load("bin_packing")["original"].verify(Item=2)])
    assert HOSTILE not in page and HOSTILE in html.unescape(page)
    assert not re.search(r'(src|href)="[^#]|url\(|@import', page)


@pytest.mark.skipif(not BROWSER, reason="no Chromium on PATH")
def test_the_page_works_in_a_browser(tmp_path):
    probe = """<script>
        const shown = () => document.querySelector(".moment:not([hidden]) p").textContent;
        const first = shown();
        document.querySelector("[data-move='1']").click();
        const marked = document.querySelector(".source .marked");
        const facts = [document.title, first, shown(), marked.textContent.trim().slice(0, 20)];
        facts.push(document.querySelector(".step .bar").offsetHeight > 0);
        document.body.textContent = facts.join("|");
    </script></body>"""
    (tmp_path / "page.html").write_text(
        render([verify(RUN)]).replace("</body>", probe), encoding="utf-8"
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [
        BROWSER,
        *(f"--{each}" for each in flags.split()),
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    dom = subprocess.run(
        [*command, (tmp_path / "page.html").as_uri()], capture_output=True, text=True, timeout=120
    )
    title, first, second, marked, has_bars = re.search(r"<body>(.*?)\s*</body>", dom.stdout, re.S)[
        1
    ].split("|")
    assert (title, has_bars) == ("approxcheck report", "true")
    assert first.startswith("Step 1 of 4") and second.startswith("Step 2 of 4")
    assert "ensures(" in marked
