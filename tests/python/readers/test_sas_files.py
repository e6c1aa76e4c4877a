"""XPT and SAS7BDAT, with the faults that other readers have with them."""

import io
import time
from datetime import UTC, datetime

import pyreadstat
import pytest

from readers.sample_files import input_file, refusal, tables, values
from readers.sas_files import sas7bdat, xpt, xpt_member
from trialhouse.readers import detect, limits
from trialhouse.readers import sas7bdat as sas7bdat_reader

VARIABLES = [("USUBJID", 23), ("AGE", "")]
SUBJECTS = [[f"S-{number}", 60 + number] for number in range(9)]
EXPECTED = [[f"S-{number}", f"6{number}"] for number in range(9)]

both_formats = pytest.mark.parametrize("write", [xpt, sas7bdat])


@pytest.mark.parametrize("version", [5, 8])
def test_the_xpt_files_written_here_are_sound_to_another_reader(version):
    content = xpt("DM", VARIABLES, [["a", -0.1], ["b", 1e20]], version=version)
    columns, _ = pyreadstat.read_xport(io.BytesIO(content), output_format="dict")
    assert columns == {"USUBJID": ["a", "b"], "AGE": [-0.1, 1e20]}


@both_formats
def test_a_number_is_its_shortest_decimal(write):
    numbers = {0: "0", 101.0: "101", -0.1: "-0.1", 1e-7: "0.0000001", 1e20: f"1{'0' * 20}"}
    content = write("DM", VARIABLES, [["a", number] for number in [*numbers, None]])
    assert [row[1] for row in values("dm", content)] == [*numbers.values(), None]


@both_formats
def test_dates_and_times_are_iso(write):
    formats = [("A", "DATE"), ("B", "YYMMDD"), ("C", "DATETIME"), ("D", "TIME"), ("E", "BEST")]
    content = write("DM", formats, [[21999, -1, 21999 * 86400 + 37800, 37800, 21999]])
    expected = ["2020-03-25", "1959-12-31", "2020-03-25T10:30:00", "10:30:00", "21999"]
    assert values("dm", content) == [expected]


@both_formats
def test_text_is_the_same_in_windows_1252_and_utf8(write):
    text = "Alzheimer\u2019s"
    rows = [[text.encode("cp1252"), 1], [text, 2], [b"a\x81b", 3], ["żó".encode()[:-1], 4]]
    found = [row[0] for row in values("ts", write("TS", VARIABLES, rows))]
    assert found == [text, text, "a\ufffdb", "ż\ufffd"]


@both_formats
def test_a_stated_encoding_is_used(write):
    content = write("DM", VARIABLES, [["治験".encode("shift_jis"), 1]])
    assert values("dm", content, encoding="shift_jis") == [["治験", "1"]]


def test_a_sas7bdat_is_read_in_the_encoding_that_it_names():
    content = sas7bdat("DM", VARIABLES, [["Да".encode("cp1251"), 1]], encoding=61)
    assert values("dm", content) == [["Да", "1"]]


@pytest.mark.parametrize("zone", ["UTC0", "JST-9", "PST8"])
def test_the_header_time_is_the_same_in_every_time_zone(zone):
    moment = datetime(2020, 8, 21, 9, 14, 27)
    contents = [xpt("DM", VARIABLES, []), sas7bdat("DM", VARIABLES, SUBJECTS, modified=moment)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        declared = [tables("dm", content)[0].declared_at for content in contents]
    time.tzset()
    assert declared == [moment.replace(tzinfo=UTC)] * 2


def test_special_missing_values_are_missing():
    content = xpt("DM", VARIABLES, [["a", b"A"], ["b", b"_"]])
    assert values("dm.xpt", content) == [["a", None], ["b", None]]


def test_a_mostly_blank_last_row_is_there_and_padding_is_not():
    content = xpt("DM", [("A", 1), ("B", 20)], [["x", "y"], ["z", ""]])
    assert values("dm.xpt", content) == [["x", "y"], ["z", None]]
    assert values("dm.xpt", xpt("DM", [("AGE", "")], [[1]])) == [["1"]]


def test_version_8_keeps_long_names():
    (table,) = tables("a.xpt", xpt("STUDY_SUBJECT", [("EFFECTIVE_FROM_DT", 9)], [["x"]], version=8))
    assert (table.name, table.columns) == ("STUDY_SUBJECT", ["effective_from_dt"])


@pytest.mark.parametrize("cut", [1, 50, 80, 160, 330, 400, 700, 1100])
def test_a_cut_off_xpt_is_refused_also_on_a_record_boundary(cut):
    assert "damaged or cut off" in refusal("dm.xpt", xpt("DM", VARIABLES, SUBJECTS)[:-cut])


def test_the_refusal_names_the_row_that_is_cut():
    assert "dm.xpt, row 6:" in refusal("dm.xpt", xpt("DM", VARIABLES, SUBJECTS)[:-160])


def test_version_8_shows_a_cut_between_rows():
    content = xpt("DM", [("USUBJID", 80)], [["a"], ["b"]], version=8)
    assert "promises 2 rows" in refusal("dm.xpt", content[:-80])


@pytest.mark.parametrize("first_rows", [0, 3, 8191, 8192])
def test_both_datasets_of_an_xpt_are_read(first_rows):
    first = xpt("AE", [("AETERM", 80)], [["Rash"]] * first_rows)
    content = first + xpt_member("DM", VARIABLES, SUBJECTS)
    found = [(table.name, [row for _, row in table.rows]) for table in tables("all.xpt", content)]
    assert found == [("AE", [["Rash"]] * first_rows), ("DM", EXPECTED)]


def test_only_a_large_file_named_after_its_skipped_dataset_is_not_searched(monkeypatch):
    content = xpt("LB", VARIABLES, SUBJECTS) + xpt_member("DM", VARIABLES, SUBJECTS)

    def names(file_name):
        return [table.name for table in detect.read(input_file(file_name, content))]

    assert names("lb.xpt") == ["LB", "DM"]
    monkeypatch.setattr(limits, "MAX_SEARCHED_BYTES", 100)
    assert (names("lb.xpt"), names("all.xpt")) == (["LB"], ["LB", "DM"])


def test_rows_that_were_passed_over_fail_and_do_not_read_as_none():
    (table,) = detect.read(input_file("dm.xpt", xpt("DM", VARIABLES, SUBJECTS)))
    with pytest.raises(RuntimeError, match="before the next dataset"):
        next(table.rows)


def test_cport_is_refused_with_the_remedy():
    assert "Export it as XPORT" in refusal("dm.xpt", b"**COMPRESSED** " * 5 + bytes(85))


def test_rows_deleted_in_place_are_not_loaded_in_any_batch(monkeypatch):
    monkeypatch.setattr(sas7bdat_reader, "BATCH_VALUES", 4)
    content = sas7bdat("DM", VARIABLES, SUBJECTS, deleted=[1, 4])
    assert values("dm.sas7bdat", content) == [EXPECTED[index] for index in (0, 2, 3, 5, 6, 7, 8)]


@pytest.mark.parametrize("kept", [100, 1024, 5120, 5200])
def test_a_cut_off_sas7bdat_is_refused(kept):
    content = sas7bdat("DM", VARIABLES, SUBJECTS)
    assert "damaged or cut off" in refusal("dm.sas7bdat", content[:kept])
