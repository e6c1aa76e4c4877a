"""What lands of one file, and what is refused in it."""

from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pytest
from pyarrow import parquet

from trialhouse.readers import limits, text

SUBJECTS = "study_id,subject_id,changed_at"
SOON = (datetime.now(UTC) + timedelta(days=2)).date()


def test_rows_land_as_sent_with_one_delivery_for_each_study(sender):
    note = '"a""\\b\t{c}%s"'
    lines = f"Study ID,USUBJID,AGE,Note,EMPTY; B, 007 ,abc,{note},; A,NA,,,; B,007,abc,{note},"
    sender.send("dm.csv", lines)
    assert sender.rows("sdtm_dm", "row_num, study_id, usubjid, age, other, local_id_ind") == [
        (2, "B", "007", "abc", {"note": 'a"\\b\t{c}%s'}, 0),
        (3, "A", "NA", None, None, 0),
    ]
    keys = (
        "stream_sk = staging.stream_key(tenant_sk, 'sdtm', 'dm', study_id) "
        "and source_code_sk = staging.code_key('source', 'sdtm')"
    )
    assert sender.rows("delivery", f"study_id, landing_table_nm, kind_cd, row_qty, {keys}") == [
        ("B", "sdtm_dm", "full", 1, True),
        ("A", "sdtm_dm", "full", 1, True),
    ]


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("dm", "STUDYID,USUBJID; S,P1; S,", ", row 3: USUBJID is blank. Every row needs one."),
        ("dm", "STUDYID,USUBJID; S,P1; ,P2", ", row 3: STUDYID is blank."),
        ("dm", "USUBJID,SEX; P1,F", ": there is no column STUDYID. Add it, or name the study"),
        ("dm", "STUDYID,SEX; S,F", ": there is no column USUBJID"),
        ("dm", f"STUDYID,USUBJID; S,{'é' * 501}", ", row 2: USUBJID is longer than"),
        ("dm", "STUDYID,DOMAIN,USUBJID; S,DM,P1; S,AE,P2", ", row 3: DOMAIN is AE"),
        (
            "dm",
            "STUDYID,USUBJID,SEX,X; S,P1,F,1; S,P2,F,1; S,P1,M,2",
            ", rows 2 and 4: both are for USUBJID P1, but they differ in SEX, X.",
        ),
        ("tv", "STUDYID,VISITNUM,VISIT; S,1,a; S,1,b", ", rows 2 and 3: both are for VISITNUM 1"),
        ("study", "study_id,study_nm; S,a; S,b", ", rows 2 and 3: both are for study_id S"),
        ("study_protocol", "study_id,protocol_id,title_txt; S,,a; S,S,b", ", rows 2 and 3: both"),
        (
            "study_resource",
            f"study_id,resource_id,relationship_type_cd; S,R,{'X' * 81}",
            ", row 2: relationship_type_cd is longer than the limit of 80",
        ),
        ("arm", "study_id,arm_cd,tenant; S,A,; S,B,acme", ", row 3: tenant is 'acme'"),
        ("study_subject", f"{SUBJECTS}; S,1,2024-01-01; S,2,", ", row 3: changed_at is blank"),
        ("study_subject", f"{SUBJECTS}; S,1,2024-01", ", row 2: changed_at is '2024-01', which"),
        ("study_subject", f"{SUBJECTS}; S,1,{SOON}", f", row 2: changed_at is {SOON}, more than"),
        ("study_subject", f"{SUBJECTS},deleted; S,1,2024-01-01,x", ", row 2: deleted is 'x'"),
        ("study_subject", "study_id,subject_id,deleted; S,1,1", ": there is a column deleted, but"),
        (
            "study_subject",
            f"{SUBJECTS},deleted; S,1,2024-01-01T00:00Z,Y; S,1,2024-01-01T01:00+01:00,N",
            ", rows 2 and 3: both are for subject_id 1 at 2024-01-01T00:00:00, but they differ in",
        ),
    ],
)
def test_refusal_names_file_row_and_column(sender, name, lines, expected):
    assert sender.refusal_of(f"{name}.csv", lines).startswith(f"{name}.csv{expected}")


def test_values_that_mean_something_to_copy_stay_text(sender):
    values = ["\\N", "\\.", "a\tb", "a\nb", "a\\nb", "a\\"]
    rows = (f'S,{number},"{value}","{value}"' for number, value in enumerate(values))
    sender.send("dm.csv", ";".join(["STUDYID,USUBJID,RACE,X", *rows]))
    assert sender.rows("sdtm_dm", "race, other ->> 'x'") == [(value, value) for value in values]


def test_mistyped_domain_does_not_hold_up_a_dataset(sender):
    sender.send("dm.csv", "STUDYID,DOMAIN,USUBJID; S,DM.,P1; S,DM,P2")
    assert sender.rows("sdtm_dm", "usubjid") == [("P1",), ("P2",)]


def test_study_option_files_rows_that_name_none_or_another(sender):
    sender.send("dm.csv", "USUBJID,SEX; P1,F", study="X")
    summary = sender.send("dm.csv", "STUDYID,USUBJID; A,P1; ,P2; B,P3", study="Y")
    rows = sender.rows("sdtm_dm", "study_id, studyid")
    assert rows == [("X", None), ("Y", "A"), ("Y", None), ("Y", "B")]
    assert "name 2 studies" in summary.warnings[0]


def test_a_default_spelled_out_repeats_its_blank(sender):
    header = "study_id,protocol_id,resource_id,relationship_type_cd"
    sender.send("study_resource.csv", f"{header}; S,,R,FUNDING; S,S,R,FUNDING; S,Q,R,FUNDING")
    assert sender.rows("feed_study_resource", "protocol_id, site_id") == [(None, None), ("Q", None)]


def test_dataset_without_a_key_keeps_different_rows_and_drops_repeats(sender):
    sender.send("ds.csv", "STUDYID,USUBJID,DSSEQ,DSDECOD; S,P,1,A; S,P,2,A; S,P,1,A")
    assert sender.rows("sdtm_ds", "row_num") == [(2,), (3,)]


def test_changes_land_in_utc_and_span_their_times(sender):
    sender.send(
        "biologic_entity.csv",
        "biologic_entity_id,changed_at,deleted; P,2024-03-01T01:00+02:00,; P,25MAR2024,TRUE;"
        "P,2024-02-29 23:00:00,no",
        as_of="2020-01-01",
    )
    first, last = datetime(2024, 2, 29, 23), datetime(2024, 3, 25)
    assert sender.rows("feed_biologic_entity", "changed_ts, deleted_ind") == [(first, 0), (last, 1)]
    delivery = sender.rows("delivery", "study_id, kind_cd, first_ts, last_ts, as_of_ts")
    assert delivery == [(None, "change", first, last, last)]


def test_unknown_feed_column_is_kept_and_warned_of(sender):
    summary = sender.send("arm.csv", f"study_id,arm_cd,arm_name,tenant; S,A,x,{sender.tenant}")
    assert sender.rows("feed_arm", "other, changed_ts, deleted_ind") == [
        ({"arm_name": "x"}, None, None)
    ]
    assert "has no column arm_name." in summary.warnings[0]


@pytest.mark.parametrize(
    ("last", "expected"), [("3/25/2020", "2020-01-02"), ("25/3/2020", "2020-02-01")]
)
def test_the_last_row_can_settle_the_order_of_day_and_month(sender, monkeypatch, last, expected):
    monkeypatch.setattr(limits, "BATCH_BYTES", 1_000)
    monkeypatch.setattr(text, "BLOCK", 1_000)
    dates = ["2020-05-06"] * 200 + ["1/2/2020"] * 200 + ["20", last]
    sender.send(
        "dm.csv", ";".join(["STUDYID,USUBJID,DMDTC", *(f"S,{n},{d}" for n, d in enumerate(dates))])
    )
    landed = [day for (day,) in sender.rows("sdtm_dm", "dmdtc")]
    assert landed == ["2020-05-06"] * 200 + [expected] * 200 + ["20", "2020-03-25"]


def test_ambiguous_dates_need_the_option_only_in_a_column_that_is_read(sender):
    lines = "STUDYID,USUBJID,DMDTC; S,P1,; S,P2,01/02/2020"
    message = sender.refusal_of("dm.csv", lines)
    assert message.startswith("dm.csv, row 3: in DMDTC, 01/02/2020")
    assert "--date-order" in message
    summary = sender.send("dm.csv", f"{lines}; S,P3,01/25/2020", date_order="dmy")
    assert sender.rows("sdtm_dm", "dmdtc") == [(None,), ("2020-02-01",), ("01/25/2020",)]
    assert "row 4: DMDTC is 01/25/2020, which does not fit" in summary.warnings[0]
    sender.send("te.csv", "STUDYID,ETCD,XXDTC; S,E,01/02/2020")
    assert sender.rows("sdtm_te", "other") == [({"xxdtc": "01/02/2020"},)]


def test_replaced_byte_gets_a_note(sender):
    sender.send("dm.csv", "STUDYID,USUBJID,RACE,X; S,P1,a,b; S,P2,a\0b,; S,P3,,\ufffd")
    assert sender.rows("note", "row_num, kind_cd, column_nm, value_txt") == [
        (3, "REPLACED_BYTE", "race", "a\ufffdb"),
        (4, "REPLACED_BYTE", "x", "\ufffd"),
    ]


def test_local_ids_are_content_and_forgetting_them_is_warned_of(sender):
    path = sender.write("dm.csv", "STUDYID,USUBJID; S,1")
    assert not sender.land(path, local_ids=True).warnings
    assert "--replace" in sender.land(path).warnings[0]
    assert "last loaded with --local-ids" in sender.land(path, as_of="2024-02-01").warnings[0]
    assert sender.rows("sdtm_dm", "local_id_ind") == [(1,), (0,)]


def erase(sender, key: str) -> None:
    sender.warehouse.query(
        f"insert into ledger.erased_key select t, {key} from staging.tenant_key(%s) as t",
        [sender.tenant],
    )


def test_erased_people_stay_out_of_every_dataset(sender):
    erase(sender, "staging.biologic_entity_key(t, 'P1')")
    erase(sender, "staging.study_subject_key(t, 'S', 'P2')")
    sender.write("dm.csv", "STUDYID,USUBJID,SEX; S,P1,F; S,P1,M; S,P2,F; T,P2,F")
    sender.write("ds.csv", "STUDYID,USUBJID; S,P1; S,P3")
    sender.write("pooldef.csv", "STUDYID,POOLID,USUBJID; S,A,P2; S,A,P3")
    sender.write("biologic_entity.csv", "biologic_entity_id; P1; P2")
    sender.write("study_subject.csv", f"{SUBJECTS}; S,P2,2024-01-01")
    assert sender.land().erased_qty == 7
    assert sender.rows("sdtm_dm", "study_id, usubjid") == [("T", "P2")]
    assert sender.rows("sdtm_ds", "usubjid") == sender.rows("sdtm_pooldef", "usubjid") == [("P3",)]
    assert sender.rows("feed_biologic_entity", "biologic_entity_id") == [("P2",)]
    assert sender.rows("feed_study_subject", "subject_id") == []


def test_erased_local_id_leaves_the_same_number_of_another_study(sender):
    erase(sender, "staging.biologic_entity_key(t, 'S:1')")
    sender.send("dm.csv", "STUDYID,USUBJID; S,1; T,1", local_ids=True)
    assert sender.rows("sdtm_dm", "study_id") == [("T",)]


def test_file_that_landed_before_an_erasure_is_still_a_repeat(sender):
    sender.send("dm.csv", "STUDYID,USUBJID; S,P1; S,P2")
    erase(sender, "staging.biologic_entity_key(t, 'P1')")
    assert sender.land().landed == []


def test_a_column_with_no_name_is_no_study(sender):
    table = pa.table({"": ["1", "2"], "biologic_entity_id": ["P1", "P2"]})
    parquet.write_table(table, sender.folder / "biologic_entity.parquet")
    sender.land()
    assert sender.rows("delivery", "study_id, row_qty") == [(None, 2)]
