import os

import pytest

from approxcheck import load
from approxcheck.basics.errors import ApproxcheckError, UsageError
from approxcheck.basics.files import write_text
from approxcheck.data.json_values import read_json
from tests.support.specs import lemma, source

SPEC = source(lemma("é: int", "é != 3"))
SAVED = {
    "a byte-order mark": SPEC.encode("utf-8-sig"),
    "UTF-16": SPEC.encode("utf-16"),
    "UTF-16 without a mark": SPEC.encode("utf-16-be"),
    "CRLF": SPEC.replace("\n", "\r\n").encode(),
    "CR": SPEC.replace("\n", "\r").encode(),
    "tabs": SPEC.replace("    ", "\t").encode(),
    "a coding line": ("# coding: latin-1\n" + SPEC.replace("\n\n", "\n", 1)).encode("latin-1"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_spec_reads_the_same_however_it_was_saved(form, tmp_path):
    (tmp_path / "spec.py").write_bytes(SAVED[form])
    (failure,) = load(tmp_path / "spec.py")["claim"].verify(V=0).failures
    assert (failure.label, failure.line, failure.counterexample.inputs) == ("é != 3", 7, {"é": 3})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_json_reads_the_same_however_it_was_saved(encoding, tmp_path):
    (tmp_path / "in.json").write_bytes('{\r\n\t"Δ": 1}'.encode(encoding))
    assert read_json(tmp_path / "in.json") == {"Δ": 1}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (SPEC.encode("latin-1"), r"spec.py:6: byte 0xe9 is not valid utf-8"),
        (SPEC.replace("é", "P₁").encode(), "Write P1 for P₁"),
        (b"# coding: nonsense\n", "unknown encoding"),
        (b"x = 1\0", "NUL"),
        (b"#" * 200_001, "larger than the limit"),
    ],
    ids=range(5),
)
def test_an_unreadable_spec_is_refused_with_the_cause(data, message, tmp_path):
    (tmp_path / "spec.py").write_bytes(data)
    with pytest.raises(ApproxcheckError, match=message):
        load(tmp_path / "spec.py")


def test_an_interrupted_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    write_text(tmp_path / "record.json", "old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_text(tmp_path / "record.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_unwritable_place_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match="cannot write"):
        write_text(tmp_path / "file" / "record.json", "")
