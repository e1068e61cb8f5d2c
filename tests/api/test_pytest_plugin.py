from tests.support.command import spec_file
from tests.support.specs import lemma


def test_each_claim_is_a_test(pytester):
    specs = pytester.mkdir("specs")
    spec_file(specs, lemma("x: Nat", "x >= 0"), "true.py")
    spec_file(specs, lemma("x: Nat", "x > 0"), "false.py")
    pytester.makepyfile(test_other="def test_other(): assert 1 + 1 == 2")
    result = pytester.runpytest_subprocess("--approxcheck", "specs")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*x = 0*"])
    beside = pytester.runpytest_subprocess("--approxcheck", "specs", ".", "-k", "not false")
    beside.assert_outcomes(passed=2, deselected=1)


def test_a_bad_spec_or_an_empty_folder_is_an_error(pytester):
    specs = pytester.mkdir("specs")
    assert pytester.runpytest_subprocess("--approxcheck", "specs").ret == 4
    spec_file(specs, "import os")
    result = pytester.runpytest_subprocess("--approxcheck", "specs")
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["*`os` is neither a module*"])


def test_files_of_one_name_get_ids_of_their_own(pytester):
    for folder in ("specs", "specs/sub"):
        spec_file(pytester.mkdir(folder), lemma("x: Nat", "x >= 0"), "s.py")
    options = "--approxcheck", "specs", "--approxcheck", "specs/sub", "--collect-only", "-q"
    lines = pytester.runpytest_subprocess(*options).outlines
    assert [x for x in lines if "::" in x] == ["specs/s.py::claim", "specs/sub/s.py::claim"]


def test_a_file_in_testpaths_is_left_out(pytester):
    spec_file(pytester.mkdir("specs"), lemma("x: Nat", "x >= 0"))
    pytester.makepyfile(test_other="def test_other(): assert 1 + 1 == 3")
    pytester.makeini("[pytest]\ntestpaths = test_other.py")
    pytester.runpytest_subprocess("--approxcheck", "specs").assert_outcomes(passed=1)


def test_in_addopts_it_adds_to_the_ordinary_tests(pytester, monkeypatch):
    spec_file(pytester.mkdir("specs"), lemma("x: Nat", "x >= 0"))
    (pytester.mkdir("tests") / "test_other.py").write_text("def test_other(): assert 1 + 1 == 3")
    pytester.makeini("[pytest]\naddopts = --approxcheck specs")
    pytester.runpytest_subprocess().assert_outcomes(passed=1, failed=1)
    pytester.runpytest_subprocess("--approxcheck=specs").assert_outcomes(passed=1)
    monkeypatch.chdir("tests")
    pytester.runpytest_subprocess().assert_outcomes(passed=1, failed=1)


def test_a_label_cannot_control_the_terminal(pytester):
    spec_file(pytester.mkdir("specs"), lemma("x: Nat", r'x > 0, "\x1b]0;title\x07"'))
    shown = pytester.runpytest_subprocess("--approxcheck", "specs").stdout.str()
    assert r'postcondition "\x1b]0;title\x07" fails' in shown and "\x1b" not in shown
