"""Workbooks and Parquet."""

import base64
import io
import zipfile
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from readers.sample_files import parquet, refusal, tables, values, workbook, zipped

CELLS = [
    (101.0, "General", "101"),
    (0.1 + 0.2, "General", "0.3"),
    (123456789012, "General", "123456789012"),
    (123456789012, "0.00E+00", "123456789012"),
    (7, "000", "007"),
    (1234, "000", "1234"),
    (7011015, "000\\-0000", "701-1015"),
    (7, '"S-"000', "S-007"),
    (2.345, "0.00", "2.35"),
    (2.5, "0.0#", "2.5"),
    (0.5, "#.00", "0.50"),
    (0, "#,###", "0"),
    (-1234.5, "#,##0.0_);[Red](#,##0.0)", "-1234.5"),
    (0.25, "0%", "25%"),
    (" 007 ", "@", "007"),
    ("NA", "General", "NA"),
    (True, "General", "true"),
    (datetime(2020, 3, 25), "m/d/yy h:mm", "2020-03-25"),
    (datetime(2020, 3, 25, 10, 30), "m/d/yy h:mm", "2020-03-25T10:30"),
    (datetime(2020, 3, 25, 10, 30), "dd.mm.yyyy hh:mm:ss", "2020-03-25T10:30:00"),
    (datetime(1950, 7, 1), "mmm-yy", "1950-07"),
    (time(10, 30), "h:mm", "10:30"),
]


def with_xml(content: bytes, old: bytes, new: bytes, part: str = "worksheets/sheet1") -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = f"xl/{part}.xml"
    assert old in members[name]
    return zipped({**members, name: members[name].replace(old, new)})


def test_a_cell_is_what_its_number_format_shows():
    content = workbook(DM=[["ARM"], *([(value, form)] for value, form, _ in CELLS)])
    assert values("dm.xlsx", content) == [[shown] for *_, shown in CELLS]


def test_each_sheet_is_a_table_with_its_header_under_the_title():
    subjects = [["Demographics"], [], [None, "STUDYID", "Age "], [None, "S1", 63], [], [None, "S2"]]
    content = workbook(DM=subjects, Empty=[], TA=[["ARM"], ["A"]])
    assert [(table.name, table.columns, table.rows) for table in tables("s.xlsx", content)] == [
        ("DM", ["studyid", "age"], [(4, ["S1", "63"]), (6, ["S2", None])]),
        ("TA", ["arm"], [(2, ["A"])]),
    ]


def test_rows_outside_the_stated_range_are_read():
    content = with_xml(workbook(DM=[["ARM"], ["A"], ["B"]]), b'"A1:A3"', b'"A1:A2"')
    assert values("dm.xlsx", content) == [["A"], ["B"]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"gray125" />', b'"gray125"><extLst /></patternFill>'),
        (b'<family val="2" />', b'<family val="34" />'),
        (b"</fills>", b"<fill /></fills>"),
    ],
)
def test_styles_that_openpyxl_rejects_do_no_harm(old, new):
    content = workbook(DM=[["ARM"], [(7, "000")], [(date(2020, 3, 25), "d-mmm-yy")]])
    assert values("dm.xlsx", with_xml(content, old, new, "styles")) == [["007"], ["2020-03-25"]]


def test_a_formula_is_its_saved_result_and_refused_without_one():
    content = workbook(DM=[["ARM", "AGE"], ["A", "=60+3"]])
    assert "row 2: the formula in B2 has no result" in refusal("dm.xlsx", content)
    calculated = with_xml(content, b"<v />", b"<v>63</v>")
    assert values("dm.xlsx", calculated) == [["A", "63"]]


def test_a_cell_merged_down_holds_for_each_of_its_rows():
    content = workbook(TA=[["AGE", "ARM"], [1, "A"], [2], [3]])
    merge = b'</sheetData><mergeCells count="1"><mergeCell ref="B2:B3"/></mergeCells>'
    merged = with_xml(content, b"</sheetData>", merge)
    assert values("ta.xlsx", merged) == [["1", "A"], ["2", "A"], ["3", None]]


def test_a_number_that_excel_has_rounded_is_refused():
    content = workbook(DM=[["SUBJID"], [1.23456789012346e17]])
    assert "row 2: the number in A2 is longer" in refusal("dm.xlsx", content)


def test_a_value_outside_the_header_is_refused_with_its_sheet():
    content = workbook(DM=[["ARM"], ["A", "check"]], TA=[])
    assert "s.xlsx, sheet DM, row 2: column 2 holds 'check'" in refusal("s.xlsx", content)


def as_strict(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for part in (b"spreadsheetml", b"officeDocument", b"drawingml"):
        usual = b"http://schemas.openxmlformats.org/%s/2006/" % part
        strict = b"http://purl.oclc.org/ooxml/%s/" % part
        members = {name: xml.replace(usual, strict) for name, xml in members.items()}
    content = with_xml(
        zipped(members), b"<workbook ", b'<workbook conformance="strict" ', "workbook"
    )
    return with_xml(content, b"<workbookPr ", b'<workbookPr dateCompatibility="0" ', "workbook")


def test_a_strict_workbook_is_read_like_any_other():
    content = workbook(DM=[["ARM"], *([(value, form)] for value, form, _ in CELLS)])
    assert values("dm.xlsx", as_strict(content)) == [[shown] for *_, shown in CELLS]


@pytest.mark.parametrize(
    ("stored", "form", "expected"),
    [
        ("2020-03-25", "m/d/yy", "2020-03-25"),
        ("1950-07-01", "mmm-yy", "1950-07"),
        ("2020-03-25T10:29:59.99999979045242400", "m/d/yy h:mm", "2020-03-25T10:30"),
        ("10:29:59.99999999999680", "h:mm", "10:30"),
    ],
)
def test_a_strict_workbook_stores_dates_as_text(stored, form, expected):
    content = as_strict(workbook(DM=[["ARM"], [(7, form)]]))
    content = with_xml(content, b't="n"><v>7<', f't="d"><v>{stored}<'.encode())
    assert values("dm.xlsx", content) == [[expected]]


def test_a_bare_day_number_follows_its_workbooks_calendar():
    days = (date(2020, 3, 25) - date(1904, 1, 1)).days
    content = workbook(DM=[["RFSTDTC"], [days]])
    content = with_xml(content, b"<workbookPr ", b'<workbookPr date1904="1" ', "workbook")
    assert values("dm.xlsx", content) == [["2020-03-25"]]


def test_a_broken_workbook_is_refused():
    content = workbook(DM=[["ARM"], ["A"]])
    assert "damaged or cut off" in refusal("dm.xlsx", content[:-40])
    assert "damaged or cut off" in refusal("dm.xlsx", with_xml(content, b"</row>", b"</r"))


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        (101.0, pa.float64(), "101"),
        (float("nan"), pa.float64(), None),
        (0.1, pa.float32(), "0.1"),
        (2**63 - 1, pa.int64(), "9223372036854775807"),
        (Decimal("100.50"), pa.decimal128(9, 2), "100.5"),
        (" 007 ", pa.dictionary(pa.int8(), pa.string()), "007"),
        ("a\x00b", pa.string(), "a\ufffdb"),
        (b"caf\xe9", pa.binary(), "café"),
        (False, pa.bool_(), "false"),
        (date(2020, 3, 25), pa.date32(), "2020-03-25"),
        (1585132200_000_000_001, pa.timestamp("ns"), "2020-03-25T10:30:00"),
        (
            datetime(2020, 3, 25, 10, 30, tzinfo=timezone(timedelta(hours=2))),
            pa.timestamp("s", "+02:00"),
            "2020-03-25T08:30:00",
        ),
        ([1, 2], pa.list_(pa.int8()), "[1, 2]"),
    ],
)
def test_a_parquet_value_has_its_one_spelling(value, kind, expected):
    content = parquet(ARM=["A", "B"], X=pa.array([value, None], kind), __index_level_0__=[5, 6])
    assert values("dm.parquet", content) == [["A", expected], ["B", None]]


# One value of Parquet's type UUID, with no Arrow schema, as databases write it.
UUID_FILE = (
    "UEFSMRUGFSQVJFwVAhUAFQIVABUEFQASHAAAAAIBABEiM0RVZneImaq7zN3u/xUEGSw1ABgGc2NoZW1hFQIAFQ4VIBUC"
    "GAFYbOwAAAAWAhkcGRwmABwVDhklBgAZGAFYFQAWAhZUFlQmCEkcFQAVABUCADwpBhkmAAIAAAAWVBYCJggWVAAoIHBh"
    "cnF1ZXQtY3BwLWFycm93IHZlcnNpb24gMjcuMC4wGRwcAAAAgAAAAFBBUjE="
)


def test_a_parquet_uuid_is_spelled_as_one():
    content = base64.b64decode(UUID_FILE)
    assert values("dm.parquet", content) == [["00112233-4455-6677-8899-aabbccddeeff"]]


def test_int96_times_keep_their_century():
    stream, moments = io.BytesIO(), [datetime(9999, 12, 31), datetime(1500, 1, 2)]
    pq.write_table(pa.table({"X": moments}), stream, use_deprecated_int96_timestamps=True)
    assert values("dm.parquet", stream.getvalue()) == [[each.isoformat()] for each in moments]


def test_parquet_text_that_is_no_utf8_follows_the_stated_encoding():
    texts = pa.array(["汉族".encode("gbk"), "é".encode()]).view(pa.string())
    assert values("dm.parquet", parquet(ARM=texts), encoding="gbk") == [["汉族"], ["é"]]


def test_a_cut_off_parquet_file_is_refused():
    assert "damaged or cut off" in refusal("dm.parquet", parquet(ARM=["A"])[:-9])
