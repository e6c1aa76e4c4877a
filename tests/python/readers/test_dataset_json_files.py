"""Dataset-JSON 1.0 and 1.1, as JSON, NDJSON and DSJC."""

import gzip
import json
import zlib
from datetime import UTC, datetime

import pytest

from readers.sample_files import dataset, dataset_1_0, input_file, ndjson, refusal, tables, values
from trialhouse.readers import detect, limits, text

COLUMNS = ["USUBJID", {"name": "AGE", "dataType": "integer"}]
DM = dataset(COLUMNS, [["007", 63], ["008", 3.5]])
DM_1_0 = dataset_1_0(DM=(["USUBJID", "AGE"], DM["rows"]))

FORMS = {
    "JSON": json.dumps(DM),
    "indented, with a BOM": json.dumps(DM, indent=2).encode("utf-8-sig"),
    "UTF-16": json.dumps(DM).encode("utf-16"),
    "rows first": json.dumps(dict(reversed(DM.items()))),
    "NDJSON": ndjson(DM),
    "DSJC, zlib": zlib.compress(ndjson(DM).encode()),
    "DSJC, gzip": gzip.compress(ndjson(DM).encode()),
    "1.0": json.dumps(DM_1_0),
    "1.0, sorted keys": json.dumps(DM_1_0, sort_keys=True),
}


@pytest.mark.parametrize("block", [3, text.BLOCK])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_rows_and_a_fraction_in_an_integer_column_stays(
    form, block, monkeypatch
):
    monkeypatch.setattr(text, "BLOCK", block)
    monkeypatch.setattr(text.Text, "head_is_all", False)
    (table,) = tables("data", FORMS[form])
    assert (table.name, table.columns) == ("DM", ["usubjid", "age"])
    assert table.rows == [(1, ["007", "63"]), (2, ["008", "3.5"])]


@pytest.mark.parametrize("form", ["JSON", "NDJSON", "DSJC, zlib", "DSJC, gzip", "1.0"])
def test_a_cut_anywhere_in_the_second_half_is_refused(form):
    content = FORMS[form].rstrip()
    for end in range(len(content) // 2, len(content)):
        assert "damaged or cut off" in refusal("dm.json", content[:end])


@pytest.mark.parametrize("records", [1, 3])
def test_a_record_count_that_disagrees_is_refused(records):
    message = refusal("dm.json", json.dumps({**DM, "records": records}))
    assert f"cut off: it declares {records} records, but holds 2" in message


def test_values_have_their_one_spelling():
    columns = [*"ABCDEF", {"name": "G", "dataType": "decimal"}]
    columns.append({"name": "H", "type": "integer", "displayFormat": "DATE9."})
    row = [101.0, 1e-7, 10**25 + 1, True, " ", "a\x00\ud800", "1.50", 21999]
    expected = ["101", "0.0000001", str(10**25 + 1), "true", None, "a\ufffd\ufffd", "1.5"]
    assert values("dm.json", json.dumps(dataset(columns, [row]))) == [[*expected, "2020-03-25"]]


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (DM, (2024, 11, 11, 15, 9, 18)),
        (dataset(COLUMNS, [], dbLastModifiedDateTime="2020-08-21T09:00+02:00"), (2020, 8, 21, 7)),
        (DM_1_0, (2023, 6, 28, 15, 38, 44)),
        ({"asOfDateTime": "2023-05-31T00:00:00", **DM_1_0}, (2023, 5, 31)),
    ],
)
def test_the_database_time_comes_before_the_file_time(document, expected):
    (table,) = tables("dm.json", json.dumps(document))
    assert table.declared_at == datetime(*expected, tzinfo=UTC)


def test_a_skipped_dataset_does_not_hide_the_next():
    content = json.dumps(dataset_1_0(AE=(["AETERM"], [["Rash"]]), DM=(["USUBJID"], [["1"]])))
    found = detect.read(input_file("all.json", content))
    assert [list(table.rows) for table in found if table.name == "DM"] == [[(1, ["1"])]]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ('["a"]', "not a list of 2 values"),
        ('{"a": 1, "b": 2}', "not a list of 2 values"),
        ('["a", [1]]', "a list or an object"),
        ('["a" 1]', "malformed"),
        ("[" * 100_000, "nested deeper than the limit"),
        (f'["{"x" * (limits.MAX_FIELD_CHARACTERS + 1)}", 1]', "longer than the limit"),
    ],
    ids=range(6),
)
def test_a_bad_row_is_refused_with_its_number(row, expected):
    message = refusal("dm.ndjson", ndjson(DM) + row)
    assert "row 3:" in message
    assert expected in message


def test_deep_metadata_is_refused():
    deep = json.loads("[" * 70 + "]" * 70)
    assert "nested deeper" in refusal("dm.json", json.dumps(dataset(COLUMNS, [], label=deep)))


def test_a_compression_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE_BYTES", 1000)
    bomb = zlib.compress(ndjson(DM).encode() + b" " * 3_000_000)
    assert "expands past the limit" in refusal("dm.dsjc", bomb)


@pytest.mark.parametrize("kind", ["decimal", "integer", "float", "double"])
def test_a_number_sent_as_text_has_its_one_spelling(kind):
    spelled = {"1,095": "1095", "-1,234,567.50": "-1234567.5", "+44.0": "44", "1E3": "1000"}
    spelled |= {".5": "0.5", "1,5": "1,5", "0,095": "0,095"}
    columns = [{"name": "AGE", "dataType": kind}, {"name": "ARM", "dataType": "string"}]
    content = json.dumps(dataset(columns, [[text, text] for text in spelled]))
    assert values("dm.json", content) == [[number, text] for text, number in spelled.items()]


@pytest.mark.parametrize("window", range(9, 16))
@pytest.mark.parametrize("level", [1, 3, 6, 9])
def test_a_dsjc_may_have_any_window_and_level(window, level):
    content = zlib.compress(ndjson(dataset(["ARM"], [["A"]])).encode(), level, window)
    assert values("dm.dsjc", content) == values("dm.bin", content) == [["A"]]


def test_text_that_starts_like_a_zlib_header_is_text():
    assert values("dm.csv", "H,ARM\n1,A\n") == [["1", "A"]]
