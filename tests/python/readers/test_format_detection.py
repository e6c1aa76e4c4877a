"""A file is known by its bytes, and every format gives the same rows."""

import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from readers.sample_files import (
    dataset,
    dataset_1_0,
    ndjson,
    parquet,
    refusal,
    tables,
    values,
    workbook,
    zipped,
)
from readers.sas_files import sas7bdat, xpt
from trialhouse.errors import InputRefusedError
from trialhouse.readers import detect
from trialhouse.readers.inputs import walk

NAMES = ["USUBJID", "AGE"]
VARIABLES = [("USUBJID", 12), ("AGE", "")]
TYPED = [["007", 101.0], ["é", 0.5], ["NA", None]]
CSV = "USUBJID,AGE\n007,101\né,0.5\nNA,\n".encode()
SAMPLES = {
    "dm.csv": CSV,
    "dm.csv.gz": gzip.compress(CSV, mtime=0),
    "dm.xpt": xpt("DM", VARIABLES, TYPED),
    "v8.xpt": xpt("DM", VARIABLES, TYPED, version=8),
    "dm.sas7bdat": sas7bdat("DM", VARIABLES, TYPED),
    "dm.json": json.dumps(dataset(NAMES, TYPED)).encode(),
    "v1.json": json.dumps(dataset_1_0(DM=(NAMES, TYPED))).encode(),
    "dm.ndjson": ndjson(dataset(NAMES, TYPED)).encode(),
    "dm.dsjc": gzip.compress(ndjson(dataset(NAMES, TYPED)).encode(), mtime=0),
    "dm.xlsx": workbook(DM=[NAMES, *TYPED]),
    "dm.parquet": parquet(USUBJID=[row[0] for row in TYPED], AGE=[row[1] for row in TYPED]),
}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_format_gives_the_same_rows_under_any_name(sample):
    assert values("download", SAMPLES[sample]) == [["007", "101"], ["é", "0.5"], ["NA", None]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("acrf.pdf", b"%PDF-1.7\n1 0 obj"),
        ("define.xml", '<?xml version="1.0"?><ODM>\nSTUDYID,USUBJID\n</ODM>'),
        ("define.html", "<!DOCTYPE html><html></html>"),
        ("README", "Transfer 3, final\nx^2, and other notes\n"),
        ("notes.md", "| STUDYID | USUBJID |\n|---|---|\n"),
        ("package.json", '{"name": "dm", "rows": [[1]]}'),
        ("list.json", "[1, 2]"),
        ("logo.png", b"\x89PNG\r\n\x1a\n" + bytes(50)),
        ("guide.docx", zipped({"[Content_Types].xml": "", "word/document.xml": ""})),
        ("empty.csv", ""),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value[-6:] else "",
)
def test_other_files_are_not_data(name, content):
    with pytest.raises(detect.NotDataError, match=name):
        tables(name, content)


def test_an_old_workbook_gets_its_remedy():
    with pytest.raises(InputRefusedError, match=r"Save a workbook as \.xlsx"):
        tables("dm.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))


@pytest.mark.parametrize("name", ["dm.csv", "dm.xpt", "dm.json", "dm.xls"])
def test_a_placeholder_under_a_data_name_is_refused(name):
    assert "web page" in refusal(name, "\n<!DOCTYPE html><html>Sign in</html>")
    assert "git lfs pull" in refusal(name, "version https://git-lfs.github.com/spec/v1\n")


def gives_rows_or_a_refusal(name: str, content: bytes) -> None:
    try:
        found = tables(name, content)
    except InputRefusedError as error:
        assert str(error).startswith(name)
        return
    for table in found:
        for _, row in table.rows:
            assert len(row) == len(table.columns)
            for value in (value for value in row if value is not None):
                assert value == value.strip() != ""
                assert b"\x00" not in value.encode()


TROUBLE = [b'"', b",", b";", b"\n", b"\r", b"\x00", b"\xff", b"[", b"{", b"}", b"null", b"1e999"]
edits = st.tuples(
    st.integers(0, 10_000), st.integers(0, 8), st.sampled_from(TROUBLE) | st.binary(max_size=8)
)


@pytest.mark.parametrize("sample", SAMPLES)
@seeded
@given(st.lists(edits, min_size=1, max_size=4), st.booleans())
def test_a_mangled_file_gives_rows_or_a_refusal(sample, changes, keep_length):
    content = bytearray(SAMPLES[sample])
    for place, removed, added in changes:
        start = place % (len(content) + 1)
        content[start : start + (len(added) if keep_length else removed)] = added
    gives_rows_or_a_refusal(sample, bytes(content))


@seeded
@given(st.sampled_from(list(SAMPLES)), st.integers(0, 100), st.binary(max_size=300))
def test_any_bytes_give_rows_or_a_refusal(sample, kept, noise):
    gives_rows_or_a_refusal(sample, SAMPLES[sample][:kept] + noise)


@pytest.mark.parametrize("form", ["json10", "json11", "ndjson", "dsjc"])
def test_the_published_study_is_the_same_in_every_format(form, shared_data):
    def study(form):
        files = walk([shared_data / "sdtm" / f"cdiscpilot01-msg2-{form}"])
        found = (table for file in files for table in detect.read(file))
        return {table.name: (table.columns, list(table.rows)) for table in found}

    expected = study("xpt")
    assert len(expected["DM"][1]) == 18
    assert study(form) == expected
