"""CSV as people, Excel and R save it."""

import pytest

from readers.sample_files import KNOWN, input_file, refusal, tables, values
from trialhouse.errors import TrialhouseError
from trialhouse.readers import detect, limits

CLEAN = "STUDYID,SUBJID,ARM\nS1,007,Café\nS1,008,\n"
ROWS = [["S1", "007", "Café"], ["S1", "008", None]]

SAVED_AS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "separator line": "sep=^\r\n" + CLEAN.replace(",", "^"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no BOM": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "header case and spaces": CLEAN.replace("STUDYID,SUBJID", " studyId , Subj ID"),
    "blanks around values": CLEAN.replace(",", " , "),
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "title": 'Listing 16.2; "final", v2\nSTUDYID,S1\n\n' + CLEAN,
    "empty columns at the end": CLEAN.replace("\n", ",,\n"),
    "only the header ends in a separator": CLEAN.replace("ARM", "ARM,"),
    "only the rows end in a separator": CLEAN.replace("\n", ",\n").replace("ARM,", "ARM"),
    "row numbers": ",STUDYID,SUBJID,ARM\n0,S1,007,Café\n1,S1,008,\n",
    "labels": CLEAN.replace("ARM\n", "ARM\nStudy Identifier,Subject,Arm\n"),
    "types": CLEAN.replace("ARM\n", "ARM\nChar,Num,Char\n"),
    "types and lengths": CLEAN.replace("ARM\n", "ARM\nChar,Num,Char\n12,8,20\n"),
    "two files joined": CLEAN.replace("Café\n", "Café\n\ufeffSTUDYID,SUBJID,ARM\n"),
    "text formulas": CLEAN.replace("007", '="007"').replace("008", '"=""008"""'),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_way_of_saving_gives_the_clean_rows(way):
    (table,) = tables("dm.csv", SAVED_AS[way])
    assert table.columns == ["studyid", "subjid", "arm"]
    assert [row for _, row in table.rows] == ROWS


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    (table,) = tables("dm.csv", 'Title\n\nSTUDYID,ARM\nS1,"a\r\nb"\n\nS2,c\n')
    assert table.rows == [(4, ["S1", "a\nb"]), (6, ["S2", "c"])]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("STUDYID,ARM\nS1,NA\n", ["S1", "NA"]),
        ('"STUDYID","ARM"\nS1,NA\n', ["S1", "NA"]),
        ('STUDYID,ARM\n"a, b",NA\n', ["a, b", "NA"]),
        ('"STUDYID","ARM","AGE"\n"S1","NA",NA\n', ["S1", "NA", None]),
        ('"STUDYID","ARM","AGE"\n"S1","a,""NA"",NA,b",NA\n', ["S1", 'a,"NA",NA,b', None]),
        ('"STUDYID";"DAY";"AGE"\n"S1";2020-01-02;NA\n', ["S1", "2020-01-02", None]),
    ],
)
def test_na_is_missing_only_where_r_wrote_it(content, expected):
    assert values("dm.csv", content) == [expected]


@pytest.mark.parametrize(
    ("column", "written", "expected"),
    [
        ("AGE", ["1,5", "1,250", "1.234,5", "2 000", "7"], ["1.5", "1.250", "1234.5", "2000", "7"]),
        ("AGE", ["1,500", "2"], ["1,500", "2"]),
        ("ARM", ["1,5", "Placebo"], ["1,5", "Placebo"]),
        ("SUBJID", ["1,5", "1E5"], ["1,5", "1E5"]),
        ("SUBJID", ["1e+05", "1,015E+03"], ["100000", "1015"]),
    ],
)
def test_numbers_change_only_where_their_meaning_is_certain(column, written, expected):
    content = f"STUDYID;{column}\n" + "".join(f"S1;{value}\n" for value in written)
    assert [row[1] for row in values("dm.csv", content)] == expected


def test_a_point_that_could_mark_thousands_is_refused_beside_decimal_commas():
    assert "row 3: N is 1.200" in refusal("dm.csv", "AGE;N\n1,5;3\n2;1.200\n")


def test_bytes_that_postgresql_cannot_store_become_the_replacement_character():
    assert values("dm.csv", b"STUDYID,ARM\na\x00b,\x81\xe9\n") == [["a\ufffdb", "\ufffdé"]]
    half_pair = "STUDYID,ARM\nS1,a\ud800b\n".encode("utf-16", "surrogatepass")
    assert values("dm.csv", half_pair) == [["S1", "a\ufffdb"]]


def test_the_encoding_is_judged_on_more_than_the_top_of_the_file():
    late = "CAFÉ\u2019S é è"  # Its first two special bytes are valid UTF-8 by chance.
    content = "STUDYID,ARM\n" + f"S1,{'x' * 1000}\n" * 300 + f"S1,{late}\n"
    assert values("dm.csv", content.encode("cp1252"))[-1] == ["S1", late]


def test_a_windows_line_pasted_into_utf8_spoils_neither():
    content = "STUDYID,ARM\nS1,żółć\n".encode() + "S2,é\n".encode("cp1252")
    assert values("dm.csv", content) == [["S1", "żółć"], ["S2", "é"]]


def test_a_stated_encoding_is_used_and_an_unknown_one_refused():
    content = "STUDYID,ARM\nS1,治験\n".encode("shift_jis")
    assert values("dm.csv", content, encoding="shift_jis") == [["S1", "治験"]]
    with pytest.raises(TrialhouseError, match="--encoding klingon"):
        values("dm.csv", content, encoding="klingon")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("S1,1,A\nS1,2", "row 3: the file is damaged or cut off"),
        ('S1,1,A\nS1,2,"Plac', "row 3: the file is damaged or cut off"),
        ('S1,1,"A\nS1,2,B\n', "row 2: the file is damaged or cut off"),
        ("S1,1,USA\nS1,2,USA\nS1,3,USA\nS1,4,US", "row 5: the file seems cut off"),
        ("S1,1\nS1,2,B\n", "row 2: the row has 2 values, where the header has 3"),
        ("S1,1,A\nS1,2,Drug, 5 mg\n", "row 3: the row has 4 values"),
        ("S1,1,A\nS1,Smith, J,\n", "row 3: the row has 4 values"),
        ('S1,1,"5" tall\n', "row 2: text follows a closing quotation mark"),
        ("S1,1,A\nS1,1.23457E+11,A\n", "row 3: SUBJID is 1.23457E+11"),
        (f"S1,1,{'x' * (limits.MAX_FIELD_CHARACTERS + 1)}\n", "row 2: a value is longer than"),
    ],
    ids=range(10),
)
def test_damage_is_refused_with_its_row(rows, expected):
    assert f"dm.csv, {expected}" in refusal("dm.csv", "STUDYID,SUBJID,ARM\n" + rows)


def test_faulty_headers_are_refused():
    assert "row 1: the column ARM appears twice" in refusal("dm.csv", "ARM,AGE,arm \n1,2,3\n")
    assert "row 2: column 2 holds 'x'" in refusal("dm.csv", "ARM,,AGE\n1,x,3\n")
    too_wide = ",".join(f"c{number}" for number in range(limits.MAX_COLUMNS + 1))
    assert "more columns than the limit" in refusal("dm.csv", too_wide)


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_CHARACTERS", 1000)
    assert "a line is longer" in refusal("dm.csv", "STUDYID,ARM\n" + "x" * 300_000)


def test_faults_in_a_table_that_nobody_reads_do_no_harm():
    found = detect.read(input_file("notes.csv", 'a,a,b\n1\n"'), known_columns=KNOWN)
    assert [table.columns for table in found] == [["a", "b"]]


@pytest.mark.parametrize(
    ("column", "written", "expected"),
    [
        ("SITEID", ["", "701.0", "0.0"], [None, "701", "0"]),
        ("SUBJID", ["1015.0", "1023.0"], ["1015", "1023"]),
        ("SITEID", ["1.0", "1.1"], ["1.0", "1.1"]),
        ("SITEID", ["1.0", "1"], ["1.0", "1"]),
        ("SITEID", ["01.0"], ["01.0"]),
        ("protocol_id", ["1.0", "2.0"], ["1.0", "2.0"]),
    ],
)
def test_ids_that_pandas_wrote_as_floats_are_whole_numbers(column, written, expected):
    content = f"STUDYID,{column}\n" + "".join(f"S1,{value}\n" for value in written)
    assert values("dm.csv", content) == [["S1", value] for value in expected]
