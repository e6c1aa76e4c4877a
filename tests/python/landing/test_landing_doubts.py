"""What the readers doubt reaches the user, and what landed by other rules stays as it is."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from trialhouse.readers import headers

NOTE = "row_num, kind_cd, column_nm, value_txt"


def test_a_doubt_is_a_warning_with_its_row_when_the_file_lands(sender):
    lines = "STUDYID,DOMAIN,ARMCD,TAETORD; S,TA,A,1; ETCD,Short name,Char,Req"
    (warning,) = sender.send("ta.csv", lines).warnings
    assert "ta.csv, row 3: DOMAIN is 'Short name'" in warning
    assert sender.rows("delivery", "study_id, row_qty") == [("S", 1)]
    assert sender.land().warnings == []


@pytest.mark.parametrize(
    ("name", "lines", "column"),
    [
        ("dm.csv", "STUDYID,USUBJID,Site Id; S,P1,1; T,P2,#N/A", "siteid"),
        ("ae.csv", "STUDYID,DOMAIN,USUBJID,AETERM; S,AE,P1,a; T,AE,P2,#N/A", "aeterm"),
        ("study_site.csv", "study_id,site_id,SiteNm; S,1,a; T,2,#N/A", "site_nm"),
    ],
)
def test_an_error_cell_is_noted_under_its_own_delivery(sender, name, lines, column):
    summary = sender.send(name, lines)
    assert "#N/A" in summary.warnings[0]
    (number,) = (each.load_info_sk for each in summary.landed if each.study_id == "T")
    assert sender.rows("note", f"load_info_sk, {NOTE}") == [
        (number, 3, "BAD_VALUE", column, "#N/A")
    ]


def test_a_note_counts_rows_through_the_files_of_its_delivery(sender):
    sender.write("dm_1.csv", "STUDYID,USUBJID,SITEID; S,P1,1")
    sender.write("dm_2.csv", "STUDYID,USUBJID,SITEID; S,P2,#REF!; S,P2,#REF!")
    sender.land()
    assert sender.rows("sdtm_dm", "row_num, siteid") == [(2, "1"), (4, None)]
    assert sender.rows("note", NOTE) == [(4, "BAD_VALUE", "siteid", "#REF!")]


@pytest.mark.parametrize(
    ("name", "lines", "column"),
    [
        ("dm.csv", "STUDYID,USUBJID; S,P1; S,#N/A", "USUBJID"),
        ("ae.csv", "STUDYID,DOMAIN,USUBJID,AETERM; S,AE,P1,a; #N/A,AE,P2,b", "STUDYID"),
        ("study_protocol.csv", "study_id,protocol_id; S,1; S,#N/A", "protocol_id"),
        ("study.csv", "study_id,changed_at,deleted; S,2020-01-01,; T,2020-01-01,#N/A", "deleted"),
    ],
)
def test_an_error_cell_in_a_key_is_refused(sender, name, lines, column):
    assert sender.refusal_of(name, lines).startswith(f"{name}, row 3: {column} is #N/A")


def test_changes_in_unix_time_land_at_their_time(sender):
    sender.send("study_site.csv", "study_id,site_id,changed_at; S,1,1704112245")
    assert sender.rows("feed_study_site", "cast(changed_ts as text)") == [("2024-01-01 12:30:45",)]


def test_a_day_number_of_no_clear_calendar_is_not_taken_for_excels(sender):
    (warning,) = sender.send("dm.csv", "STUDYID,USUBJID,RFSTDTC; S,P1,23070").warnings
    assert "RFSTDTC is 23070" in warning
    assert sender.rows("sdtm_dm", "rfstdtc") == [("23070",)]


def test_a_stand_in_for_no_end_says_nothing_of_the_as_of_time(sender):
    lines = "study_id,site_id,effective_to_dt; S,1,9999-12-31; S,2,2999-12-31T23:59"
    assert sender.send("study_site.csv", lines).warnings == []
    (warning,) = sender.send(
        "study_site.csv", f"{lines}; S,3,2030-12-31", as_of="2024-02-01"
    ).warnings
    assert "holds 2030-12-31" in warning


def test_a_partitioned_folder_is_one_dataset_with_its_folders_column(sender):
    table = pa.table({"STUDYID": ["S"] * 3, "USUBJID": [*"123"], "SITEID": ["07", "a b", None]})
    pq.write_to_dataset(table, sender.folder / "dm", partition_cols=["SITEID"])
    assert len(sender.land().landed) == 1
    rows = sorted(sender.rows("sdtm_dm", "usubjid, siteid"))
    assert rows == [("1", "07"), ("2", "a b"), ("3", None)]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("dm.csv", "STUDYID,USUBJID,ARM,AGE; S,P1,NA,NA"),
        ("ae.csv", "STUDYID,USUBJID,AESEQ,AETERM; S,P1,1,#REF!"),
        ("study_site.csv", "study_id,site_id,site_nm,changed_at; S,1,#REF!,2020-01-01"),
    ],
)
def test_a_file_that_landed_by_other_rules_stays_until_replaced(sender, monkeypatch, name, lines):
    with monkeypatch.context() as patch:
        patch.setattr(headers, "reviewed", lambda batches, *others: batches)
        number = sender.send(name, lines).landed[0].load_info_sk
    before = sender.ledger()
    (warning,) = sender.land().warnings
    assert f"landed as delivery {number}" in warning and "--replace" in warning
    assert sender.ledger() == before
    assert len(sender.land(replace=True).landed) == 1
    again = sender.land()
    assert (again.landed, again.warnings) == ([], [])
