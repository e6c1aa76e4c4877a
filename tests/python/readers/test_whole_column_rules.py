"""A value is read right, or there is a doubt; and the whole column decides."""

import json
from datetime import date

import pytest

from readers.sample_files import dataset, parquet, tables, workbook
from readers.sas_files import sas7bdat, xpt
from trialhouse.readers import limits


@pytest.fixture(autouse=True, params=["one batch", "a batch a row"])
def _batch_size(request, monkeypatch):
    if request.param == "a batch a row":
        monkeypatch.setattr(limits, "BATCH_BYTES", 1)


def read(content, name="dm.csv", **options):
    """The rows as `a,b;c,d`, which is also how a CSV is given; and the doubts."""
    if isinstance(content, str) and name.endswith(".csv"):
        content = content.replace(";", "\n") + "\n"
    (table,) = tables(name, content, **options)
    rows = ";".join(",".join(value or "" for value in row) for _, row in table.rows)
    return rows, " | ".join(f"{doubt.row}: {doubt.problem}" for doubt in table.doubts)


@pytest.mark.parametrize(
    ("content", "rows", "doubt"),
    [
        ("ARM,SEX,AGE;NA,NA,1;A,F,2;B,M,NA", ",,1;A,F,2;B,M,", "2: this file writes NA"),
        ("DSTERM,DSDECOD,EPOCH;X,X,NA;Y,NA,NA", "X,X,;Y,,", "blank in DSDECOD, EPOCH"),
        ("SITEID,SEX,DTHDTC;NA,,NA;1,F,NA;2,NA,NA", "1,F,;2,NA,", "kept as a value in SEX"),
        ("ARM,SEX,DTHDTC;None,F,None", ",F,", "this file writes None"),
        ("LBTESTCD,LBORRES,LBSTRESN;NA,140,140;K,NA,NA", "NA,140,140;K,,", "value in LBTESTCD"),
        ("AETERM,AEACN,AEENDTC;X,NA,NA", "X,NA,", ""),
        ("site_id,country_cd,effective_to_dt;1,NA,NA", "1,NA,", ""),
        # Blank text beside a marked number: only numbers are marked.
        ("QSORRES,QSSTAT,QSSTRESN;NA,,NA;1,,1", "NA,,;1,,1", ""),
        ("TSPARMCD,TSVAL;TPHASE,NA", "TPHASE,NA", ""),
        ("AETERM,AEREL;X,None", "X,None", ""),
        ("SEX,DTHDTC;F,NA;M,", "F,NA;M,", ""),
        ("USUBJID,SITEID;1,EU;2,NA", "1,EU;2,NA", "3: NA is kept as a value in SITEID"),
        ("TSGRPID,TSVAL,TSVALNF;NA,NA,NA", "NA,NA,NA", "NA is kept as a value in TSGRPID, TSVAL"),
        ("ARM,AGE;N/A,N/A", "N/A,N/A", "N/A is kept as a value in ARM."),
        ("SITEID,SEX,AGE,WEIGHT;.,,.A,.;1,F,.,2", "1,F,,2", ""),
        ("LBTESTCD,LBORRES;K,.;GSTM1,NULL", "K,.;GSTM1,NULL", ""),
        ("SITEID,SEX,AGE;nan,F,1;701.0,nan,nan", ",F,1;701,,", ""),
        *(
            (f"SUBJID,SITEID,SEX,DTHDTC;1,{mark},{mark},{mark}", "1,,,", "")
            for mark in (r"\N", "NULL", "<NA>", "NaN", ".")
        ),
    ],
)
def test_a_mark_for_missing_is_blanked_on_evidence(content, rows, doubt):
    found, doubts = read(content)
    assert found == rows
    assert doubt in doubts and bool(doubt) == bool(doubts)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("dm.xpt", xpt("DM", [("SITEID", 2), ("SEX", 4), ("DTHDTC", 2)], [[".", "#N/A", "NA"]])),
        ("dm.parquet", parquet(SITEID=["."], SEX=["#N/A"], DTHDTC=["NA"])),
        ("dm.json", json.dumps(dataset(["SITEID", "SEX", "DTHDTC"], [[".", "#N/A", "NA"]]))),
    ],
    ids=["xpt", "parquet", "json"],
)
def test_a_format_with_a_blank_of_its_own_keeps_its_text(name, content):
    rows, doubts = read(content, name)
    assert rows == ".,#N/A,NA"
    assert doubts.startswith("1: . is kept as a value in SITEID.")


@pytest.mark.parametrize("name", ["dm.xlsx", "dm.csv"])
def test_error_cells_are_blank_and_each_is_noted(name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NOTED_CELLS", 2)
    cells = [["SUBJID", "SITEID"], ["1", "#N/A"], ["2", "#7"], ["3", "#REF!"], ["4", "#DIV/0!"]]
    content = workbook(DM=cells) if name == "dm.xlsx" else "\n".join(map(",".join, cells))
    (table,) = tables(name, content)
    assert [row[1] for _, row in table.rows] == [None, "#7", None, None]
    (doubt,) = table.doubts
    assert (doubt.column, doubt.lost_cells) == ("siteid", ((2, "#N/A"), (4, "#REF!")))
    assert "as are 2 more" in doubt.problem


def test_python_bytes_are_unwrapped_where_the_whole_column_is_wrapped():
    texts = [b"Caf\xc3\xa9", b"Caf\xe9 ", b"it's", b"a\\b", b""]
    lines = ";".join(f"b'S1',{text!r},4" for text in texts)
    assert read(f"b'STUDYID',ARM,AGE;{lines};b'S1',nan,5") == (
        "S1,Café,4;S1,Café,4;S1,it's,4;S1,a\\b,4;S1,,4;S1,,5",
        "",
    )
    assert read(parquet(ARM=["b'A'", None]), "dm.parquet") == ("A", "")
    assert read(f"ARM;{'汉族'.encode('gbk')!r}", encoding="gbk") == ("汉族", "")


@pytest.mark.parametrize(("rows", "row"), [("b'S1';S1", 2), ("S1;b'S1'", 3)])
def test_python_bytes_among_other_values_stay_with_a_doubt(rows, row):
    found, doubts = read(f"STUDYID;{rows}")
    assert found == rows
    assert doubts.startswith(f"{row}: STUDYID is b'S1', as Python prints bytes")


def test_the_zero_that_pandas_misreads_is_zero():
    assert read("ARM,AGE;A,5.397605346934028e-79") == ("A,0", "")


@pytest.mark.parametrize(
    ("rows", "kept", "doubt"),
    [
        ("S1,TA,A;ETCD,Element Code,Char;EPOCH,Char,Req", "S1,TA,A", "3: DOMAIN is 'Element Code'"),
        ("Study,Domain Abbreviation,Code;S1,TA,A", "S1,TA,A", "2: DOMAIN is 'Domain Abb"),
        ("S1,TA,A;(1 row),,;Printed today,,", "S1,TA,A", "3: STUDYID is '(1 row)'"),
        ("S1,TA,A;Total,,1", "S1,TA,A", "3: STUDYID is 'Total'"),
        ("S1,TA,A;,Total:,1", "S1,TA,A", "3: DOMAIN is 'Total:'"),
        *(
            (rows, rows, "")
            for rows in (
                "S1,Trial arms,A;S1,TA,B",
                "S1,TA,A;S2,,B;S3,ta,C",
                "S1,Trial arms,A",
                "S1,TA,A;S2,Trial arms,A;S2,Trial arms,B;S2,Trial arms,C",
            )
        ),
    ],
)
def test_stray_rows_are_left_out_with_a_doubt(rows, kept, doubt):
    found, doubts = read(f"STUDYID,DOMAIN,ARMCD;{rows}")
    assert found == kept
    assert doubts.startswith(doubt) and bool(doubt) == bool(doubts)


def test_a_row_with_no_domain_and_no_subject_is_stray_only_under_an_unknown_study():
    rows, doubts = read("STUDYID,DOMAIN,USUBJID,AGE;S1,DM,1,4;S1,,,5;,,,6;Gesamt,,,15")
    assert rows == "S1,DM,1,4;S1,,,5;,,,6"
    assert doubts.startswith("5: STUDYID is 'Gesamt'")


def test_a_feed_row_that_holds_only_its_study_is_no_stray():
    assert read("study_id,study_nm,status_cd;S1,A,B;S2,,") == ("S1,A,B;S2,,", "")


def sas_day(*day):
    return (date(*day) - date(1960, 1, 1)).days


def excel_day(*day):
    return (date(*day) - date(1899, 12, 30)).days


@pytest.mark.parametrize(("write", "name"), [(xpt, "dm.xpt"), (sas7bdat, "dm.sas7bdat")])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [[sas_day(2023, 3, 1), sas_day(1965, 6, 30)], [None, sas_day(1931, 2, 3)]],
            "2023-03-01,1965-06-30;,1931-02-03",
        ),
        (
            [[sas_day(2023, 3, 1), 1950], [sas_day(2099, 12, 31), 1991]],
            "2023-03-01,1950;2099-12-31,1991",
        ),
        ([[sas_day(2023, 3, 1) * 86_400 + 3_600, 19650630]], "2023-03-01T01:00:00,1965-06-30"),
        ([[excel_day(2023, 3, 1), excel_day(1965, 6, 30)]], "2023-03-01,1965-06-30"),
        ([[sas_day(2023, 3, 1), None], [2_936_547, None]], "2023-03-01,;9999-12-31,"),
    ],
)
def test_numbers_in_a_sas_date_variable_with_no_format(write, name, rows, expected):
    assert read(write("DM", [("RFSTDTC", ""), ("BRTHDTC", "")], rows), name) == (expected, "")


def test_the_last_day_of_sas_is_the_last_day_of_9999():
    variables = [("A", "DATE"), ("B", "DATETIME")]
    content = xpt("DM", variables, [[2_936_547, 2_936_547 * 86_400 + 60]])
    assert read(content, "dm.xpt") == ("9999-12-31,9999-12-31T00:01:00", "")


def test_changed_at_in_a_sas_dataset_counts_from_1960():
    content = xpt("STUDY", [("CHANGED_AT", "")], [[sas_day(2014, 1, 1) * 86_400]], version=8)
    assert read(content, "study.xpt") == ("2014-01-01T00:00:00", "")


@pytest.mark.parametrize("number", [15, 202303])
def test_a_sas_number_that_is_no_likely_day_stays_with_a_doubt(number):
    rows, doubts = read(xpt("DM", [("RFSTDTC", "")], [[number]]), "dm.xpt")
    assert rows == str(number)
    assert doubts.startswith(f"1: RFSTDTC is {number}, a number that is another date")


def test_one_column_can_prove_that_a_table_counts_as_excel_does():
    birth, start = excel_day(1931, 2, 3), excel_day(2020, 3, 25)
    assert read(f"BRTHDTC,RFSTDTC;{birth},;1950,20;1950-07,{start}.4375") == (
        "1931-02-03,;1950,20;1950-07,2020-03-25T10:30:00",
        "",
    )


@pytest.mark.parametrize(
    ("column", "rows"),
    [
        ("RFSTDTC", "23070"),
        ("RFSTDTC", "23070;51134"),
        ("BRTHDTC", "11356;2007"),
        ("RFSTDTC", "1704112245"),
    ],
)
def test_a_number_that_several_calendars_explain_stays_with_a_doubt(column, rows):
    found, doubts = read(f"{column};{rows}")
    assert found == rows
    assert doubts.startswith(f"2: {column} is {rows.split(';')[0]}, a number that is another date")


def test_changed_at_may_be_unix_time_in_any_unit():
    times = "1704112245;1704112245.5;1704112245500;1704112245000000;1704112245000000000;2024-01-02"
    expected = ";".join(f"2024-01-01T12:30:45{part}" for part in ("", ".5", ".5", "", ""))
    assert read(f"changed_at;{times}") == (f"{expected};2024-01-02", "")


FOREIGN = [
    *(("汉族", "gbk"), ("男", "gbk"), ("女", "gbk"), ("プラセボ", "cp932"), ("男", "cp932")),
    *(("위약", "cp949"), ("安慰劑", "cp950"), ("Плацебо", "cp1251"), ("Αθήνα", "cp1253")),
    *(("Wrocław", "cp1250"), ("Dvořák", "cp1250"), ("Café", "mac_roman"), ("Müller é", "cp850")),
]


@pytest.mark.parametrize(("word", "encoding"), FOREIGN)
def test_text_in_another_encoding_is_a_doubt_until_that_is_named(word, encoding):
    raw = word.encode(encoding)
    files = {
        "dm.csv": b"ARM\nA\n" + raw + b"\n",
        "dm.xpt": xpt("DM", [("ARM", 20)], [["A"], [raw], [raw + b"\xb0\xa1"]]),
        "dm.sas7bdat": sas7bdat("DM", [("ARM", 24)], [["A"], [raw], [raw + b"\xb0\xa1"]]),
    }
    for name, content in files.items():
        if (name, raw) != ("dm.csv", "女".encode("gbk")):  # Alone, that is sound UTF-8.
            assert "--encoding" in read(content, name)[1], name
        rows, doubts = read(content, name, encoding=encoding)
        assert (rows.split(";")[1], doubts) == (word, "")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_western_text_is_no_doubt(encoding):
    texts = (
        "Alzheimer\u2019s;\u201cMini\u201d\u2013test®;37°C ±2;10³/µL;kg/m²;São João;"
        "Conceição;Größe;"
        "Hämeenlinnän ääni;CRÉÉ à l\u2019hôpital;«\xa0été\xa0»;Århus;¿Cuándo?;Muñoz-Müller;1ª"
    )
    content = xpt("DM", [("ARM", 40)], [[each.encode(encoding)] for each in texts.split(";")])
    assert read(content, "dm.xpt") == (texts, "")


def test_utf8_that_was_decoded_wrongly_is_a_doubt():
    assert "looks like 'Müller'" in read("ARM;MÃ¼ller")[1]
    assert "looks like 'Müller'" in read("ARM;Müller", encoding="latin-1")[1]
    assert read("ARM;汉族;Wrocław;ÄÐº")[1] == ""
