"""What a mapping's queries read, what they yield, and what is kept on record."""

import hashlib
import os
import re
from datetime import date, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from exporter import archive, book, write

from trialhouse.operations.provenance import read_provenance

PEOPLE = {"People_2024-01-31.csv": "No,Name,Sex\n1,Ada Quux,F\n2,Bo Zork,M\n"}
DM = "select 'S' as studyid, 'S-' || no as usubjid, sex from people"
PAGE = (Path(__file__).resolve().parents[3] / "docs" / "mappings.md").read_text()


def test_only_the_result_lands_and_its_sources_are_on_record(exporter):
    files = PEOPLE | {"ae.csv": "STUDYID,DOMAIN,USUBJID,AETERM\nS,AE,S-1,Saw Ada Quux\n"}
    summary = exporter.load(files, {"dm.sql": DM})
    assert exporter.rows("DM") == [
        {"STUDYID": "S", "USUBJID": "S-1", "SEX": "F"},
        {"STUDYID": "S", "USUBJID": "S-2", "SEX": "M"},
    ]
    assert [Path(place).name for place, _ in summary.skipped] == ["ae.csv"]
    assert exporter.holds("S-2") and not exporter.holds("Quux")
    made = read_provenance(exporter.warehouse.database, summary.landed[0].load_info_sk)
    [(name, content)] = PEOPLE.items()
    assert [(Path(file).name, *rest) for file, *rest in made.files] == [
        (name, hashlib.sha256(content.encode()).hexdigest(), "dm.sql")
    ]
    assert made.texts == {"dm.sql": DM}


def test_the_same_rows_in_another_order_are_a_no_op_and_other_rows_need_replace(exporter):
    exporter.load(PEOPLE, {"dm.sql": DM})
    assert not exporter.load(PEOPLE, {"dm.sql": f"{DM} order by no desc"}).landed
    edited = {"dm.sql": DM.replace("sex from", "lower(sex) as sex from")}
    assert "--replace" in exporter.refusal(PEOPLE, edited)
    assert exporter.load(PEOPLE, edited, replace=True).landed[0].replaces


def test_results_are_as_of_the_newest_file_that_is_read(exporter, tmp_path):
    folder = write(tmp_path / "in", PEOPLE | {"sites.csv": "id\n7\n", "unread.csv": "id\n1\n"})
    for day, file in enumerate(sorted(folder.iterdir()), 1):
        os.utime(file, (day * 86_400, day * 86_400))
    queries = {"dm.sql": DM, "study_site.sql": "select 'S' as study_id, id as site_id from sites"}
    landed = exporter.load(folder, queries, as_of=None).landed
    assert [each.as_of for each in landed] == [datetime(1970, 1, 3)] * 2


def test_a_query_is_plain_postgresql(exporter):
    text = """\ufeff-- 100% {of} $ledger; it's not 'now'::date\r
    with recursive n (i) as (values (1) union all select i + 1 from n where i < 2)
    select
        i as k, '%s %(a)s {} $staging' as text, $$a'b$$ as quoted, pairs.*,
        to_date('02/01/2024', 'DD/MM/YYYY') as day, 1.50 as exact, cast(1e-7 as float8) as tiny,
        i = 1 as flag, timestamp '2024-01-02 03:04:05.5' as moment, ' ' as blank,
        timestamptz '2024-01-02 03:00+01' as zoned, interval '2 days' as span, array[i] as list
    from n cross join lateral (values (i % 2)) as pairs (odd)
    where i = 1;  /* done */ -- really"""
    assert exporter.query(PEOPLE, text) == [
        {"K": "1", "TEXT": "%s %(a)s {} $staging", "QUOTED": "a'b", "ODD": "1", "DAY": "2024-01-02"}
        | {"EXACT": "1.5", "TINY": "0.0000001", "FLAG": "true", "MOMENT": "2024-01-02T03:04:05.5"}
        | {"ZONED": "2024-01-02T02:00:00", "SPAN": "P2D", "LIST": "[1]"}
    ]


def test_any_header_gives_a_column(exporter):
    long = "é" * 40
    header = f"K,Order,1st dose,Date,Date,,{long}a,{long}b,cmax,_row,Study ID"
    files = {"select.txt": f'{header}\n1,2,3,4,5,6,7,8,9,10,"a\\.\n""b"""\n'}
    assert exporter.query(files, 'select *, _row as place, _file as file from "select"') == [
        {"K": "1", "ORDER": "2", "1ST_DOSE": "3", "DATE": "4", "DATE_2": "5", "COLUMN_6": "6"}
        | {"É" * 31: "7", "É" * 30 + "_2": "8", "CMAX": "9", "_ROW_2": "10"}
        | {"STUDY_ID": 'a\\.\n"b"', "PLACE": "2", "FILE": "select.txt"}
    ]


def test_sheets_zips_and_partitions_are_tables(exporter, tmp_path):
    files = {
        "visit 31JAN2024.xlsx": book({"Lab Data": [["v"], [1.5]], "Notes": [["v"], ["n"]]}),
        "single.xlsx": book({"Sheet1": [["Title"], ["v", "w"], [date(2024, 1, 2), 1]]}),
        "all.zip": archive({"inner/zipped_20240131.csv": "v\nz\n"}),
        "zipped.csv": "v\nz\n",
        "notes.pdf": "%PDF-1.4",
        "single.xml": "<schema/>",
        "broken.xlsx": b"PK\x03\x04 no query reads it",
    }
    folder = write(tmp_path / "in", files)
    table = pa.table({"v": ["p", "q"], "site": ["1", "2"]})
    pq.write_to_dataset(table, folder / "parted", ["site"], basename_template="part-{i}.parquet")
    names = ["lab_data", "notes", "single", "zipped"]
    text = " union all ".join(f"select v as k from {name}" for name in names)
    rows = exporter.query(folder, f"{text} union all select v || site from parted")
    assert sorted(row["K"] for row in rows) == ["1.5", "2024-01-02", "n", "p1", "q2", "z"]


def test_mapping_yml_finds_combines_and_trims_tables(exporter):
    files = {
        "Site A.csv": "Subject,Value\nid,v\nIdentifier,Result\n1,a\n",
        "site b.csv": "Value,Subject\nv,id\nResult,Identifier\nb,2\n",
    }
    rule = "tables:\n  sites: {file: 'SITE *.csv', rows_above_header: 1, label_rows: 1%s}"
    text = "select id as k, v from sites order by 1"
    assert exporter.query(files, text, rule % ", combine: yes") == [
        {"K": "1", "V": "a"},
        {"K": "2", "V": "b"},
    ]
    said = exporter.refusal(files, {"dm.sql": text, "mapping.yml": rule % ""})
    assert said.startswith("site b.csv: it gives the table sites, and so does Site A.csv.")


def test_a_missing_table_is_refused_unless_it_is_optional(exporter):
    queries = {
        "dm.sql": DM,
        "_events.sql": "select *\nfrom adverse",
        "ae.sql": "select 'S' as studyid, usubjid, aeterm from _events",
    }
    assert exporter.refusal(PEOPLE, queries) == (
        "_events.sql, line 2: it needs the table adverse, which the input lacks. That has people."
    )
    assert "needs the table people" in exporter.refusal({"other.csv": "a,b\n1,2\n"}, {"dm.sql": DM})
    queries["mapping.yml"] = "tables: {adverse: {optional: true}}\nas_sent: ts.*"
    summary = exporter.load(PEOPLE | {"ts.csv": "STUDYID,TSPARMCD,TSVAL\nS,TITLE,T\n"}, queries)
    assert [each.dataset.name for each in summary.landed] == ["ts", "dm"]
    assert [Path(place).name for place, _ in summary.skipped] == ["ae.sql"]


def test_of_a_very_wide_table_the_named_columns_are_read(exporter):
    numbers = range(2_000)
    files = {"wide.csv": f"{','.join(f'c{n}' for n in numbers)}\n{','.join(map(str, numbers))}\n"}
    assert exporter.query(files, "select c1999 as k from wide") == [{"K": "1999"}]
    assert "Name those" in exporter.refusal(files, {"dm.sql": "select *, c1 as k from wide"})


def test_a_result_is_checked_as_a_file_of_its_name(exporter):
    def said(name, text):
        return exporter.refusal(PEOPLE, {name: text})

    assert said("dm.sql", "select 'S' as studyid, sex from people").startswith(
        "dm.sql: there is no column USUBJID"
    )
    assert said("dm.sql", DM.replace("no", "nullif(no, '2')")).startswith(
        "dm.sql, row 2: USUBJID is blank."
    )
    long = DM.replace("sex", "repeat(sex, 1000001) as sex")
    assert said("dm.sql", long).startswith("dm.sql, row 1: a value is longer")
    assert "A query yields what it is named after" in said("notes.sql", "select name from people")
    empty = {
        "dm.sql": DM,
        "ae.sql": "select 'S' as studyid, no as usubjid, '' as aeterm from people",
    }
    empty["ae.sql"] += " where false"
    assert "it has no rows" in exporter.load(PEOPLE, empty).skipped[0][1]


def test_the_documented_dates_are_read_as_documented(exporter):
    cases = re.findall(r"(?m)^\| `([^`]+)` \| `([^`]*YY[^`]*)` \| `?([^`|]+)`? \|$", PAGE)
    assert len(cases) == 12
    files = {"cases.csv": "v,f\n" + "".join(f"{value},{form}\n" for value, form, _ in cases)}
    rows = exporter.query(files, "select _row as k, to_dtc(v, f) as d from cases order by _row")
    assert [row.get("D", "NULL") for row in rows] == [expected for _, _, expected in cases]


def test_the_other_casts_and_a_warning_of_the_dates_that_were_lost(exporter):
    text = """select 1 as k, to_day('1.2.2024', 'DD.MM.YYYY') as day, to_day('2024-02') as partial,
        last_day('2024-02') as last, study_day('2024-01-01', '2024-01-01T10:00') as first,
        study_day('2023-12-31', '2024-01-01') as before, to_number('<5') as low,
        to_indicator('Yes') as y, to_day('2024---05T10:00') as unknown"""
    assert exporter.query(PEOPLE, text) == [
        {
            "K": "1",
            "DAY": "2024-02-01",
            "LAST": "2024-02-29",
            "FIRST": "1",
            "BEFORE": "-1",
            "Y": "1",
        }
    ]
    query = DM.replace(" from", ",\nto_dtc(name, 'DD-MON-YYYY') as brthdtc from")
    [warning] = exporter.load(PEOPLE, {"dm.sql": query}).warnings
    assert warning.endswith(
        "dm.sql, line 2: a value written like AAA AAAA is no date in the format DD-MON-YYYY, and "
        "gives NULL."
    )


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ("(select min(usubjid) from landing.sdtm_dm) as x from people", "it reads landing.sdtm_dm"),
        ("(select min(cd) from source) as x from people", "it reads staging.source"),
        ("(select min(attname) from pg_stats) as x from people", "it reads pg_catalog.pg_stats"),
        ("query_to_xml('table ledger.tenant', true, true, '') as x", "it calls query_to_xml()"),
        ("table_to_xml(null, true, true, '') as x", "it calls table_to_xml()"),
        ("set_config('statement_timeout', '0', true) as x", "it calls set_config()"),
        ("ledger.register_tenant('x') as x", "it calls register_tenant()"),
        ("x from random() as x", "it calls random()"),
        ("now() as x", "it calls now()"),
        ("current_date as x", "it asks for the time"),
        ("'today'::date as x", "it asks for the time"),
        ("no::regrole::text as x from people", "it uses the type regrole"),
        ("null::ledger.tenant as x", "it uses type ledger.tenant"),
        ("2 as x; delete from landing.delivery", "this is not one query that only reads"),
        ("2 as x into other", "this is not one query that only reads"),
        ("nmae from people", 'column "nmae" does not exist. Perhaps you meant'),
        ("from people", "syntax error"),
        ("2 as k", 'column "k" specified more than once'),
        (
            "name::int as x from people",
            "integer. The value is in People_2024-01-31.csv, row 2, col",
        ),
        ("to_date(name, 'YYYY') as x from people", "invalid value"),
        ("1 / (no::int - 1) as x from people", "division by zero"),
        ("to_dtc(name, 'DD-MM-YY') as x from people", "'DD-MM-YY' is no date format"),
    ],
)
def test_a_faulty_query_is_refused_with_its_line_and_no_value(exporter, ending, expected):
    said = exporter.refusal(PEOPLE, {"dm.sql": f"-- é\nselect 1 as k,\n{ending}\n"})
    assert re.match(r"dm.sql, line (2 or )?3: ", said), said
    assert expected in said
    assert "Ada" not in said


def test_a_query_that_writes_or_never_ends_is_stopped(exporter):
    writing = "with gone as (\ndelete from landing.delivery returning 1 as k) select * from gone"
    assert exporter.refusal(PEOPLE, {"dm.sql": writing}).startswith("dm.sql, line 2: this is not")
    endless = "with recursive n (i) as (select 1 union all select i from n) select max(i) from n"
    said = exporter.refusal(PEOPLE, {"dm.sql": endless, "mapping.yml": "time_limit: 1"})
    assert said.startswith("dm.sql: it was stopped at its time limit of 1 s.")


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("no,sex,\n" + "1,F,\n" * 300 + "2,F,Ada\n", "Ada"),
        ("no,sex\n1,Adams\n2,Adams\n3,Adams\n4,Ada", "Ada"),
        ("no,sex,id\n1,F,5.55E+09\n", "5.55"),
        ("no;sex;a;b\n1;F;1,5;5.551\n", "5.55"),
    ],
)
def test_a_damaged_export_is_refused_without_its_values(exporter, content, value):
    said = exporter.refusal({"people.csv": content}, {"dm.sql": DM})
    assert said.startswith("people.csv, row ") and value not in said


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ("k,name\n1,JosÃ© Secret\n", "wrong encoding"),
        ("k,name\n1,Секрет Secret\n".encode("cp1251"), "no Western text"),
        ("k,name\n1,b'Secret'\n2,Other\n", "as Python prints bytes"),
        ("k,name\n1,'=Secret\n", "keeps its apostrophe"),
        ("k,brthdtc\n1,12345\n", "another date in each"),
        ("k,studyid,domain\n" + "1,S,DM\n" * 9 + ",Secret,Secret\n", "no row of the dataset"),
    ],
)
def test_a_warning_about_a_raw_file_quotes_no_cell(exporter, export, cause):
    mapping = {"dm.sql": "select distinct 'S' as studyid, k as usubjid from raw"}
    [warning] = exporter.load({"raw.csv": export}, mapping).warnings
    said = warning.partition("raw.csv")[2]
    assert cause in said
    assert "Secret" not in said and "12345" not in said
