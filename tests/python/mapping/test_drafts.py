"""Names, `mapping.yml`, and the drafts that `trialhouse map` writes."""

import re
from pathlib import Path

import pytest
from exporter import write

from trialhouse.catalogue.names import table_name
from trialhouse.errors import TrialhouseError
from trialhouse.mapping.draft import make_draft, write_draft
from trialhouse.mapping.folder import read_mapping

DOWNLOADED = (
    '"Variable / Field Name","Form Name","Field Type","Field Label",'
    '"Choices, Calculations, OR Slider Labels","Text Validation Type OR Show Slider Number",'
    "Identifier?\n"
)
FROM_THE_API = (
    "field_name,form_name,field_type,field_label,select_choices_or_calculations,"
    "text_validation_type_or_show_slider_number,identifier\n"
)
FIELDS = """\
record_id,intake,text,Record ID,,,
nickname,intake,text,Known as,,,y
kin_phone,intake,text,Next of kin,,phone,
sex,intake,radio,"<b>Sex</b> of [nickname]","1, Female | 2, Male",,
order,intake,checkbox,"Drugs
taken","1, O'Neil's, mild | -2, x'); drop table y; --",,
term,ae,text,What,,,
serious,ae,yesno,Serious,,,
onset,ae,text,When,,datetime_dmy,
"""
RAW = """\
record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,nickname,kin_phone,\
sex,order___1,order____2,intake_complete,term,serious,onset,ae_complete
1,start_arm_1,,,Zed,555,1,1,1,2,,,,
1,start_arm_1,ae,1,,,,0,0,,Cough,0,2023-01-02 10:30,2
1,start_arm_1,ae,2,,,,0,0,,Cough,1,,0
2,start_arm_2,,,Yan,556,2,0,0,2,,,,
"""
LABELLED = """\
Record ID,Event Name,Repeat Instrument,Repeat Instance,Known as,Next of kin,Sex of [nickname],\
"Drugs taken (choice=O'Neil's, mild)",Drugs taken (choice=x'); drop table y; --),Complete?,\
What,Serious,When,Complete?
1,Start (Arm 1: Low),,,Zed,555,Female,Checked,Checked,Complete,,,,
1,Start (Arm 1: Low),Ae,1,,,,,,,Cough,No,2023-01-02 10:30,Complete
1,Start (Arm 1: Low),Ae,2,,,,,,,Cough,Yes,,Incomplete
2,Start (Arm 2: High),,,Yan,556,Male,Unchecked,Unchecked,Complete,,,,
"""


def only(rows, *names):
    return [tuple(row.get(name) for name in names) for row in rows]


@pytest.mark.parametrize(
    ("stem", "expected"),
    [
        ("DM_2024-01-31", "dm"),
        ("2024-01-31T10.30.00 Adverse Events", "adverse_events"),
        ("Trial_DATA_2024-01-31_1200", "trial_data"),
        ("lab_29FEB2024_final (2)", "lab_final"),
        ("ONC-1234_visit2_20240131", "onc_1234_visit2"),
        ("grammar 2024", "grammar_2024"),
        ("kits March 2024", "kits"),
        ("20240131", "export"),
    ],
)
def test_a_table_is_named_after_its_file_less_the_date(stem, expected):
    assert table_name(stem) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tables:\n  a: *.csv", "line 2: this is not YAML"),
        ("tables:\n  a:\n    labels: 1", "line 3: 'labels' means nothing here"),
        ("\ntime_limit: 0", "line 2: give a whole number"),
        ("datasets:\n  vs: {key: a}", "line 2: vs is the name of"),
        ("study: S\nstudy: T", "line 2: 'study' is given twice"),
        ("study: S", "the mapping has no query"),
    ],
)
def test_a_faulty_mapping_is_refused(tmp_path, text, expected):
    with pytest.raises(TrialhouseError, match=expected):
        read_mapping(write(tmp_path, {"mapping.yml": text}))


def test_the_documented_settings_are_read(tmp_path):
    page = (Path(__file__).resolve().parents[3] / "docs" / "mappings.md").read_text()
    text = re.search(r"(?s)```yaml\n(.*?)```", page)[1].replace("ONC-7", "007")
    settings = read_mapping(write(tmp_path, {"mapping.yml": text})).settings
    assert (settings.study, settings.time_limit, settings.tables["labs"].label_rows) == (
        "007",
        900,
        1,
    )


def test_the_digest_follows_the_text_alone(tmp_path):
    texts = {"a": b"select\n1", "b": "select\r\n1".encode("utf-16"), "c": b"select\n2"}
    a, b, c = (
        read_mapping(write(tmp_path / n, {"dm.sql": text})).digest for n, text in texts.items()
    )
    assert a == b != c


def test_a_draft_holds_no_cell_and_guesses_no_ambiguous_date(tmp_path):
    files = {
        "subjects.csv": "Subject,Name,DOB,Consent Date\nId,Name,Born,Consent\n"
        "P7,Ada Quux,01/02/1961,01/25/2024\n",
        "bare.csv": "Bo Zork,bo@example.org\nCy Zork,cy@example.org\n",
    }
    draft = make_draft([write(tmp_path, files)])
    assert not re.search("quux|zork|example|1961|p7", "".join(draft.files.values()), re.IGNORECASE)
    assert "subjects: {label_rows: 1}" in draft.files["mapping.yml"]
    assert (
        "\n    , to_dtc(consent_date, 'MM/DD/YYYY') as rficdtc  -- GUESS" in draft.files["dm.sql"]
    )
    assert "\n    -- , to_dtc(dob, " in draft.files["dm.sql"]


def test_a_draft_never_overwrites_an_edit(tmp_path):
    draft = make_draft([write(tmp_path / "in", {"dm.csv": "id,sex\n1,F\n"})])
    output = write(tmp_path / "out", {"dm.sql": "-- mine"})
    with pytest.raises(TrialhouseError, match=r"dm\.sql is there already"):
        write_draft(draft, output)
    assert [(file.name, file.read_text()) for file in output.iterdir()] == [("dm.sql", "-- mine")]


@pytest.mark.parametrize(("header", "export"), [(DOWNLOADED, RAW), (FROM_THE_API, LABELLED)])
def test_a_redcap_draft_decodes_and_leaves_out_identifiers(exporter, tmp_path, header, export):
    files = {
        "P_DataDictionary_2024-01-01.csv": header + FIELDS,
        "P_DATA_2024-01-01_0900.csv": export,
    }
    draft = make_draft([write(tmp_path / "in", files)])
    texts = "".join(draft.files.values()).replace("sex_of__nickname_", "")
    assert not re.search("nickname|known.as|Zed", texts, re.IGNORECASE)
    later = {"P_DATA_2024-02-01_1000.csv": export}
    assert "Fill in `study:`" in exporter.refusal(later, draft.files)
    assert not exporter.load(later, draft.files, study="R").warnings
    assert only(exporter.rows("DM"), "USUBJID", "ARMCD", "SEX") == [
        ("R-1", "1", "F"),
        ("R-2", "2", "M"),
    ]
    assert only(exporter.rows("INTAKE"), "SEX", "ORDER", "KIN_PHONE", "INTAKE_COMPLETE") == [
        ("Female", "O'Neil's, mild; x'); drop table y; --", None, "Complete"),
        ("Male", None, None, "Complete"),
    ]
    assert only(exporter.rows("AE_FORM"), "REPEAT_NUM", "SERIOUS", "ONSET", "AE_COMPLETE") == [
        ("1", "No", "2023-01-02T10:30", "Complete"),
        ("2", "Yes", None, "Incomplete"),
    ]


def test_the_draft_for_the_public_redcap_project_needs_only_the_study(exporter, shared_data):
    export = shared_data / "raw" / "redcap-longitudinal"
    files = make_draft([export]).files
    files["mapping.yml"] = files["mapping.yml"].replace("\nstudy:\n", "\nstudy: RC\n")
    exporter.load(export, files)
    assert only(exporter.rows("DM"), "USUBJID", "ARM", "SEX") == [
        ("RC-100", "Drug A", "M"),
        ("RC-220", "Drug A", "F"),
        ("RC-304", "Drug B", "F"),
    ]
    assert exporter.rows("DEMOGRAPHICS")[0]["AEROBICS"] == "Tuesday; Wednesday"
    assert not any(map(exporter.holds, ["first_name", "telephone_1", "email 100"]))
    assert "BRTHDTC" not in exporter.rows("DM")[0]


def test_a_classic_project_whose_record_id_identifies_people_waits_for_an_edit(exporter, tmp_path):
    fields = 'mrn,intake,text,MRN,,,y\nsex,intake,radio,Sex,"1, Female",,\n'
    export = {"data.csv": "mrn,sex,intake_complete\nH123456,1,2\n"}
    files = make_draft([write(tmp_path / "in", export | {"d.csv": DOWNLOADED + fields})], "R").files
    assert "mrn" not in "".join(files.values())
    assert "is blank" in exporter.refusal(export, files)
    files["_record.sql"] = files["_record.sql"].replace(
        "cast(null as text) as usubjid", "'7' as usubjid"
    )
    exporter.load(export, files)
    assert only(exporter.rows("INTAKE"), "USUBJID", "SEX") == [("R-7", "Female")]
