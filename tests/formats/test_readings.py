"""Files that could be misread: each is read as meant, or refused with the doubt or its format."""

import pytest

from approxcheck.basics.errors import TooLarge, UsageError
from approxcheck.basics.memory import capped
from tests.support.instances import instance, shown

GRAPH, WEIGHTED = "E: set[set[V]]", "w: Mapping[set[V], Real]"
SIZES, NAMED, METRIC = "x: list[Real]", "x: dict[V, Real]", "d: dict[tuple[V, V], Real]"
PATH, UNIT = "{{1, 2}, {2, 3}}", "{{a, b}: 1, {b, c}: 1}"


@pytest.fixture
def read(tmp_path):
    return lambda *arguments, **options: instance(tmp_path / "data.txt", *arguments, **options)


@pytest.mark.parametrize(
    ("parameters", "text", "value"),
    [
        (GRAPH, "source,target\nA,Gate #1\nA,Gate #2\n", "{{A, Gate #1}, {A, Gate #2}}"),
        (GRAPH, "from\tto\nRoom #east\tRoom #west\n", "{{Room #east, Room #west}}"),
        (GRAPH, "from,to\nHall,Room # B\n", "{{Hall, Room # B}}"),
        (GRAPH, 'from,to\n"#a","b # c, ""d"""\n', '{{#a, b # c, "d"}}'),
        (GRAPH, 'from,to\n"a\nb",c\n', "{{a\nb, c}}"),
        (GRAPH, '"a #1" b\n', "{{a #1, b}}"),
        (GRAPH, "from,to\n#go,#c\nml,#c\n", "{{#c, #go}, {#c, ml}}"),
        (GRAPH, '#from,to\n1,2 #first\n#4,5\n2,3 # a, "b\n', PATH),
        (GRAPH, "1 2 #1\n2 3 #2\n", PATH),
        (NAMED, "name,value\n#1,600\n# none\n#2,100\ntent,5\n", "{#1: 600, #2: 100, tent: 5}"),
        (SIZES, "#,size\n1,600\n2,5\n", "[600, 5]"),
        (WEIGHTED, ",source,target\n0,a,b\n1,b,c\n", UNIT),
        (WEIGHTED, '"","from","to"\n"1","a","b"\n"2","b","c"\n', UNIT),
        (WEIGHTED, ",Unnamed: 0,one,two\n0,0,a,b\n1,1,b,c\n", UNIT),
        (GRAPH, ",0,1\n0,1,2\n1,2,3\n2,3,2\n", PATH),
        (WEIGHTED, ",a,b,c\n0,1,2,5\n1,2,3,6\n2,3,4,7\n", "{{1, 2}: 5, {2, 3}: 6, {3, 4}: 7}"),
        (WEIGHTED, "user_id,film,stars\n1,7,5\n1,8,4\n", "{{1, 7}: 5, {1, 8}: 4}"),
        (SIZES, ",size\n0,5\n1,7\n", "[5, 7]"),
        (NAMED, ",size\na,5\nb,7\n", "{a: 5, b: 7}"),
        (GRAPH, "from,to\n02134,2134\n", "{{02134, 2134}}"),
        (GRAPH, "from,to\n1.0,1\n1.1,1\n", "{{1, 1.0}, {1, 1.1}}"),
        (GRAPH, "2 1\n3 1\n", "{{1, 2}, {1, 3}}"),
        (GRAPH, "s 1\n1 2\n", "{{1, 2}, {1, s}}"),
        (GRAPH, "3 1\n1 2\n2 3\n", "{{1, 2}, {1, 3}, {2, 3}}"),
        (SIZES, "size\n0,5\n0,25\n", "[1/2, 1/4]"),
        (SIZES, "Item size\n0,125\n1,250\n1.000,5\n", "[1/8, 5/4, 2001/2]"),
        (WEIGHTED, "1 2 0,5\n2 3 0,25\n", "{{1, 2}: 1/2, {2, 3}: 1/4}"),
        (NAMED, "Job 1,5\nJob 2,7\n", "{Job 1: 5, Job 2: 7}"),
        (WEIGHTED, "1 2 {'c': '#f, 1', 'weight': 3} # x\n2 3 {}\n", "{{1, 2}: 3, {2, 3}: 1}"),
        (WEIGHTED, "3 1 {'weight': np.float64(0.5), 'd': {'weight': 7}}\n", "{{1, 3}: 1/2}"),
        (GRAPH, "2 1 {}\n1 2 {'color': 'red'}\n", "{{1, 2}}"),
    ],
)  # fmt: skip
def test_a_table_is_read_as_it_is_meant(read, parameters, text, value):
    assert shown(read(parameters, text).inputs) == value


@pytest.mark.parametrize(
    ("edges", "vertices"), [("0 1 5\n1 2 6", "0123"), ("1 2 5\n2 3 6", "1234")]
)
def test_counted_vertices_start_where_the_edges_do(read, edges, vertices):
    assert read(GRAPH, f"4 2\n{edges}").inputs.sorts["V"] == set(vertices)


def test_each_first_line_comment_and_column_is_told(read):
    assert read(WEIGHTED, "Roads\n# old\n,to,from,km,note\n0,a,b,5,x\n").read == [
        "line 2: a comment",
        "line 1: a title",
        "line 3: the columns' names",
        "column 1: the rows' index, not used",
        "column 2, `to`: its second vertex",
        "column 3, `from`: an edge's first vertex",
        "column 4, `km`: its weight",
        "column 5, `note`: not used",
    ]


def test_an_index_can_still_be_asked_for(read):
    assert shown(read(SIZES, ",size\n4,5\n6,7\n", given={"x": "column1"}).inputs) == "[4, 6]"


@pytest.mark.parametrize(
    ("parameters", "text", "option", "with_it", "without"),
    [
        (SIZES, "3\n100\n60\n50\n40\n", "header", "[60, 50, 40]", "[3, 100, 60, 50, 40]"),
        (SIZES, "100\n2\n60\n50\n", "header", "[60, 50]", "[100, 2, 60, 50]"),
        (SIZES, "2\n60\n50\n", "header", "[60, 50]", "[2, 60, 50]"),
        ("column1: list[Real]", "3 10\n7 6\n4 5\n4 5\n", "header", "[7, 4, 4]", "[3, 7, 4, 4]"),
        (GRAPH, "4 2\n1 2\n2 3\n", "header", PATH, "{{1, 2}, {2, 3}, {2, 4}}"),
        (GRAPH, "who,whom\nAl,Bo\n", "header", "{{Al, Bo}}", "{{Al, Bo}, {who, whom}}"),
        (NAMED, "item,2020\na,5\nb,6\n", "header", "{a: 5, b: 6}", "{a: 5, b: 6, item: 2020}"),
        (NAMED, "name,x\n#a,6\nb,5\n", "comments", "{b: 5}", "{#a: 6, b: 5}"),
        (GRAPH, "from,to\na,b #east\n", "comments", "{{a, b}}", "{{a, b #east}}"),
    ],
)  # fmt: skip
def test_a_doubt_names_two_options_that_both_work(read, parameters, text, option, with_it, without):
    with pytest.raises(UsageError, match=f"may .*, or .*`--{option}`.*`--no-{option}`"):
        read(parameters, text)
    assert shown(read(parameters, text, **{option: True}).inputs) == with_it
    assert shown(read(parameters, text, **{option: False}).inputs) == without


def test_counts_that_the_user_confirms_keep_lone_vertices_and_drop_a_solution(read):
    assert len(read(GRAPH, "5 2\n1 2\n2 3\n", header=True).inputs.sorts["V"]) == 5
    knapsack = read("column2: list[Real]", "3 10\n7 6\n4 5\n4 5\n0 1 1\n", header=True)
    assert shown(knapsack.inputs) == "[6, 5, 5]"


@pytest.mark.parametrize(
    ("parameters", "text", "message"),
    [
        (GRAPH, "5 6\n1 2\n2 3\n3 4\n4 5\n", ":1: .* 6 edges .* cut off after 4, or be data"),
        (GRAPH, "9 20 2\n1 2 5\n2 3 4\n", ":1: .* 20 edges of a file that is cut off"),
        (GRAPH, "5 6\n1 2 1\n2 3 1\n", ":3: the file ends after 2 of the 6 edges"),
        (GRAPH, "3 2\n0 1 5\n1 3 5\n", ":1: .* both 0 and 3 occur"),
        (GRAPH, "n,from,to\n1,a,b\n2,b,c\n", ":1: `n` may be the weight, or number the edges"),
        (GRAPH, "id,a,b\n0,5,6\n1,6,7\n", ":1: `id` may be a vertex, or number the edges"),
        (WEIGHTED, ",0,1\n0,1,2\n1,2,3\n", ":1: this may be a matrix, or edges"),
        (GRAPH, 'from,to\n"a,b\nc,d\n', ":2: a quote opens here"),
        (GRAPH, "1 2 {'cost': 1, 'length': 2}\n", ":1: `cost` or `length` may be the weight"),
        (SIZES, "0,5\n0,25\n", ":1: the comma in `0,5` may mark decimals, or separate"),
        (SIZES, "size\n1\n#N/A\n2\n", ":3: .* not `#N/A`"),
        (NAMED, "name,x\n#1,n/a\nb,1\nc,2\n", ":2: .* not `n/a`"),
        (GRAPH, "99999999 1\n1 2 5\n", ":1: the number of vertices must be .* to 10,000,000"),
    ],
)  # fmt: skip
def test_a_doubt_or_a_flaw_is_named(read, parameters, text, message):
    with pytest.raises(UsageError, match=message):
        read(parameters, text)


@pytest.mark.parametrize(
    ("suffix", "text", "name"),
    [
        ("txt", "% a path\n4 3\n2\n1 3\n2 4\n3\n", "METIS"),
        ("txt", "3 3\n2 3\n1 3\n1 2\n", "METIS"),
        ("txt", "3 2 011\n1 2 5\n1 1 5 3 6\n1 2 6\n", "METIS"),
        ("graph", "4 3\n2\n1 3\n", "METIS"),
        ("cnf", "p wcnf 2 2 10\n10 1 2 0\n3 -1 0\n", "weighted CNF"),
        ("txt", "c new\nh 1 2 0\n3 -1 0\n", "weighted CNF"),
        ("txt", "33D32945 STP File, STP Format Version 1.0\n", "SteinLib"),
        ("gr", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 1\nEND\n", "PACE 2018"),
        ("txt", "# FILE NAME: a.soc\n# DATA TYPE: soc\n3: 1,2\n", "PrefLib"),
        ("txt", "2\n1,Ann\n2,Bo\n3,3,1\n3,1,2\n", "PrefLib"),
        ("txt", "p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "DIMACS's flow"),
        ("txt", "graph [\n node [\n", "GML"),
        ("tsp", "NAME: a\nTYPE: HCP\nDIMENSION: 2\n", "TSPLIB's HCP"),
        ("gz", "1 2\n", "an archive"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_its_name(tmp_path, suffix, text, name):
    with pytest.raises(UsageError, match=f"{name}.* not read"):
        instance(tmp_path / f"a.{suffix}", GRAPH, text)


@pytest.mark.parametrize(
    ("parameters", "text", "format_"),
    [
        (GRAPH, "9999999 1\n1 2 5\n", None),
        (GRAPH, "p edge 9999999 1\ne 1 2\n", None),
        (GRAPH, "p hs 9999999 1\n1 2\n", None),
        ("F: list[set[tuple[V, bool]]]", "p cnf 9999999 1\n1 0\n", None),
        (METRIC, "9999999 1 1\n1 2 5\n", "pmed"),
        (METRIC, "50000 1 1\n1 2 5\n", "pmed"),
    ],
)
def test_a_count_that_cannot_fit_is_refused_before_it_takes_memory(read, parameters, text, format_):
    with pytest.raises(TooLarge, match="would take .* MB or more"):
        capped(2000, lambda: read(parameters, text, format_))


@pytest.mark.parametrize(
    ("text", "format_"),
    [
        ("9999999 9999999\n1\n", "scp"),
        ("9999999\na\n10 9999999 1\n5\n", "binpack"),
        ("NAME: a\nDIMENSION: 9999999\nEDGE_WEIGHT_TYPE: ATT\nNODE_COORD_SECTION\n1 0 0\n", None),
    ],
)
def test_a_huge_count_of_data_that_are_not_there_is_a_cut(read, text, format_):
    with pytest.raises(UsageError, match="may be cut off"):
        read(METRIC, text, format_)
