"""Instance files, in the forms that people save them, bound to claims."""

from fractions import Fraction

import pytest

from approxcheck.basics.errors import UsageError
from tests.support.command import approxcheck
from tests.support.instances import instance, shown

GRAPH, WEIGHTED = "E: set[set[V]]", "w: Mapping[set[V], Real]"
METRIC, COVER = "d: dict[tuple[V, V], Real]", "S: list[set[V]], w: list[Real]"
PATH, HEAVY = "{{1, 2}, {2, 3}}", "{{1, 2}: 3/2, {2, 3}: 4}"
TSP = "NAME: t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: "
PMED = " 3 3 2\n 1 2 9\n 2 3 4\n 2 1 3\n"
BINS = "2\n a\n 10 2 1\n4\n6\n b\n 8 1 1\n2\n"


@pytest.fixture
def read(tmp_path):
    def inputs(parameters, text, *arguments, **given):
        return instance(tmp_path / "data.txt", parameters, text, *arguments, given=given).inputs

    return inputs


def distances(inputs):
    return [inputs.values["d"][pair] for pair in (("1", "2"), ("2", "3"), ("3", "1"), ("2", "2"))]


@pytest.mark.parametrize(
    ("parameters", "text", "value"),
    [
        (GRAPH, "p edge 3 2\ne 1 2\ne 2 3\n", PATH),
        (GRAPH, "\ufeffc a, b\r\n\r\np col 3 2\r\nc\r\ne 2 1\r\ne 1 2\r\ne 3 2", PATH),
        (GRAPH, "c PACE\np td 3 2\n1 2\n3 2\n", PATH),
        (GRAPH, "# edges\n1 2\n\n2\t3 # last\n2 1\n", PATH),
        (GRAPH, "My graph\nsource;target\n1;2\n;\n2;3;\n", PATH),
        (GRAPH, 'sep=,\n"1","2"\n2.0, 3\n', PATH),
        (GRAPH, "from,to\na,b\n", "{{a, b}}"),
        (GRAPH, "gene1,gene2\na,b\n", "{{a, b}}"),
        (GRAPH, "p hs 5 2\n1 2 3\n5\n", "{{1, 2, 3}, {5}}"),
        (WEIGHTED, "1 2 {'weight': 1.5}\n2 3 {'weight': 4}\n", HEAVY),
        (GRAPH, "u v\nv w\n", "{{u, v}, {v, w}}"),
        (GRAPH, '{"E": [[1, 2], [2, 3]]}', PATH),
        (WEIGHTED, "u,v,weight\n1,2,1.5\n3,2,4\n2,1,3/2\n", HEAVY),
        (WEIGHTED, "note,weight,target,source\nok,1.5,2,1\nnew,4,3,2\n", HEAVY),
        (WEIGHTED, "1;2;1,5\n2;3;4e0\n", HEAVY),
        (WEIGHTED, "3 2\n1 2 1.5\n2 3 4\n", HEAVY),
        (f"{GRAPH}, w: dict[set[V], Real]", "1 2 1.5\n2 3 4\n", f"{PATH}; {HEAVY}"),
        (f"{GRAPH}, w: dict[V, int]", "p edge 2 1\nn 2 7\ne 1 2", "{{1, 2}}; {1: 1, 2: 7}"),
        ("A: set[tuple[V, V]]", "p sp 2 1\na 2 1 5\n", "{(2, 1)}"),
        ("N: dict[V, set[V]]", "p edge 3 1\ne 1 2", "{1: {2}, 2: {1}, 3: {}}"),
        ("F: list[set[tuple[V, bool]]]", "p cnf 2 2\n1 -2 0 2\n0\n%\n0", "[{(1, True), (2, False)}, {(2, True)}]"),
        ("value: list[int], weight: list[Real]", "name,Weight,value\na,0.5,3\nb,1,4", "[3, 4]; [1/2, 1]"),
        ("w: dict[V, Real]", "job\tload\na\t2\nb\t3", "{a: 2, b: 3}"),
        ("t: list[Nat]", "3\n1\n2\n", "[3, 1, 2]"),
        ("t: list[Nat]", "3, 1, 2", "[3, 1, 2]"),
    ],
)  # fmt: skip
def test_a_file_reads_like_the_clean_one(read, parameters, text, value):
    assert shown(read(parameters, text)) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (f"{TSP}EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1.0 1e0\nEOF", [5, 4, 1, 0]),
        (f"{TSP}CEIL_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\n", [5, 4, 2, 0]),
        (f"{TSP}ATT\nNODE_COORD_SECTION\n1 0 0\n2 30 10\n3 0 10\n", [10, 10, 4, 0]),
        (f"{TSP}MAN_3D\nNODE_COORD_SECTION\n1 0 0 0\n2 1 2 3\n3 1 1 1\n", [6, 3, 3, 0]),
        (f"{TSP}GEO\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 1.30\n", [112, 56, 167, 0]),
        (f"{TSP}EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 5 0\n1 4 0", [5, 4, 1, 0]),
        (f"{TSP}EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 1 4", [5, 4, 1, 0]),
        ("0,5,1\n5,0,4\n1,4,0\n", [5, 4, 1, 0]),
        (",1,2,3\n1,0,5,1\n2,5,0,4\n3,1,4,0\n", [5, 4, 1, 0]),
        ("1 2 5\n2 3 4\n1 3 1\n", [5, 4, 1, 0]),
    ],
)  # fmt: skip
def test_distances(read, text, value):
    assert distances(read(METRIC, text)) == value


def test_or_librarys_files(read):
    assert shown(read(COVER, "2 3\n5 6 7\n2 1\n3 1 3", "scp")) == "[{1}, {}, {1, 2}]; [5, 6, 7]"
    assert shown(read("w: dict[V, Real], c: Nat", BINS, "binpack")) == "{1: 4, 2: 6}; 10"
    assert read("s: list[Real]", BINS, "binpack", "b").values["s"] == (Fraction(1, 4),)
    centers = read(f"{METRIC}, S: set[V], k: Nat, r: Real", PMED, "pmed", r="1.5")
    assert distances(centers) == [3, 4, 7, 0] and shown(centers).endswith("{1, 2, 3}; 2; 3/2")


def test_a_vertex_with_no_edge_belongs_to_the_sort(read):
    assert len(read(GRAPH, "p edge 5 1\ne 1 2").sorts["V"]) == 5


def test_an_ambiguous_binding_lists_the_choices_and_set_decides(read):
    with pytest.raises(UsageError, match=r"(?s)`--set d=distances`.*`--set d=matrix`"):
        read(METRIC, "1 2 3\n2 3 4\n")
    assert distances(read(METRIC, "1 2 3\n2 3 4\n", d="distances")) == [3, 4, 7, 0]
    assert distances(read(METRIC, "1 2 3\n2 3 4\n", d="matrix")) == [3, 4, 0, 0]
    with pytest.raises(UsageError, match="as the same fits `b`"):
        read("s: list[Real], a: Nat, b: Nat", BINS, "binpack")
    assert shown(read(f"{GRAPH}, w: dict[V, Real]", "1 2", w=1)) == "{{1, 2}}; {1: 1, 2: 1}"


@pytest.mark.parametrize(
    ("parameters", "text", "format_", "message"),
    [
        (GRAPH, "", None, ":1: the file has no data"),
        (GRAPH, "p edge 3 2\ne 1 2\n", None, ":2: the file ends after 1 of the 2 edges"),
        (GRAPH, "p edge 3 2\ne 1 2\ne 2", None, ":3: `e 2` is no edge"),
        (GRAPH, "p edge 3 1\ne 1 4", None, ":2: a vertex must be a whole number from 1 to 3"),
        (GRAPH, "p edge 3 1\ne 1 2\ne 2 3", None, ":3: this is one edge more"),
        (GRAPH, "e 1 2", "dimacs", ":1: this must be a line such as `p edge"),
        (GRAPH, "1 2\n2 3\n3", None, ":3: this row has 1 field"),
        (GRAPH, PMED, None, ":1: this line may count"),
        (WEIGHTED, "1 2 3\n\n2 1 4", None, ":3: the edge 2 1 has the weight 4, but 3 at line 1"),
        (WEIGHTED, "1,2,3\n2,3,4\n3,4,x", None, ":3: a weight must be a number, and not `x`"),
        (WEIGHTED, "1;2;1,234", None, ":1: the comma in `1,234` may mark"),
        (WEIGHTED, "1;2;1,5\n2;3;1.234", None, ":2: the point in `1.234` may mark"),
        ("t: list[Nat]", "job,t\na,1\nTotal,1", None, ":3: this row looks like a total"),
        (GRAPH, "p td 3 1\n1 2 3", None, ":2: `1 2 3` is no edge"),
        (GRAPH, "%%MatrixMarket matrix\n4 4 1\n2 1 5", None, ":1: Matrix Market is not read"),
        ("t: list[Nat]", "t,t\n1,2", None, ":1: two columns are called `t`"),
        (METRIC, "id,x,y\n1,2,3", None, ":1: these are coordinates"),
        (METRIC, f"{TSP}EUC_2D\nNODE_COORD_SECTION\n1 0 0\n", None, ":5: the coordinates end after 1 of 3"),
        (METRIC, f"{TSP}XRAY1\n", None, ":3: `XRAY1` is none of"),
        (METRIC, "3 1 1\n1 2 5", "pmed", "no path leads from 1 to 3"),
        (COVER, "2 3\n5 6 7\n2 1", "scp", ":3: the data end here, before a set of element 1"),
        (COVER, "1 1\n5\n1 1 9", "scp", ":3: `9` comes after the last"),
        (f"{GRAPH}, k: Nat", "1 2", None, "nothing is left for `k`.*`--set k=...`"),
    ],
)  # fmt: skip
def test_a_bad_file_gets_its_line_and_cause(read, parameters, text, format_, message):
    with pytest.raises(UsageError, match=message):
        read(parameters, text, format_)


def test_run_prints_the_objective_and_names_three_cities_that_are_no_metric(tmp_path):
    head = f"{TSP}EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n"
    for cells, status, said in (("2 3 4", 0, "objective = 9"), ("1 9 1", 2, "u = 1, v = 2, w = 3")):
        (tmp_path / "a.tsp").write_text(head + cells)
        done = approxcheck("run", "tours::double_tree", "--input", tmp_path / "a.tsp")
        assert done.returncode == status and said in done.stdout + done.stderr
