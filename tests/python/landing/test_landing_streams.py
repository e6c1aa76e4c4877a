"""How a delivery relates to the others of its stream: times, repeats and shrinking."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from hashlib import sha256

import pytest
from landing_sender import dm

from trialhouse.catalogue.entities import read_datasets

FEED = "biologic_entity.csv"
CHANGES = "biologic_entity_id,sex_cd,changed_at"


def people(numbers: range, changed_at: str = "", deleted: int = 0) -> str:
    if not changed_at:
        return ";".join(["biologic_entity_id", *(f"P{number}" for number in numbers)])
    rows = (f"P{number},{changed_at},{deleted}" for number in numbers)
    return ";".join(["biologic_entity_id,changed_at,deleted", *rows])


def test_datasets_of_one_study_in_one_folder_share_their_latest_time(sender):
    sender.write("a/arm.csv", "study_id,arm_cd; S,A", modified="2024-01-01")
    sender.write("a/dm.csv", "STUDYID,USUBJID; S,P1; T,P2", modified="2024-01-02")
    sender.write("a/te.csv", "STUDYID,ETCD; S,E", modified="2024-01-03")
    sender.write("b/ts.csv", "STUDYID,TSPARMCD; S,TITLE", modified="2024-01-04")
    sender.land()
    assert sender.rows("delivery", "dataset_nm, study_id, extract(day from as_of_ts)") == [
        ("arm", "S", 1),
        ("dm", "S", 3),
        ("dm", "T", 2),
        ("te", "S", 3),
        ("ts", "S", 4),
    ]


def test_as_of_option_is_kept_in_utc_and_may_be_at_most_a_day_ahead(sender):
    path, now = sender.write("dm.csv", dm(range(1))), datetime.now(UTC)
    sender.land(path, as_of="2024-03-01T01:00+02:00")
    assert sender.rows("delivery", "as_of_ts") == [(datetime(2024, 2, 29, 23),)]
    assert sender.land(path, as_of=now + timedelta(hours=23)).landed
    assert "more than a day ahead" in sender.refusal(path, as_of=now + timedelta(hours=25))


def test_late_delivery_and_dates_after_the_as_of_time_are_warned_of(sender):
    lines = "STUDYID,USUBJID,DMDTC; S,P1,2024-02-01T10:00; S,P2,UNKNOWN"
    assert sender.send("dm.csv", lines, as_of="2024-02-01").warnings == []
    late, dated = sender.send("dm.csv", lines, as_of="2024-01-31").warnings
    assert "older than the newest delivery of DM of study S (2024-02-01)" in late
    assert "DMDTC holds 2024-02-01, which is after the as-of time 2024-01-31" in dated


def test_same_rows_in_another_shape_write_nothing_but_land_at_another_time(sender):
    sender.send("dm.csv", "STUDYID,USUBJID,DMDTC,X; S,P1,2020-03-25,; S,P2,,x")
    before = sender.ledger()
    again = "x,blank,dmdtc,usubjid,studyid; x,,,P2,S; ,,25MAR2020,P1,S; x,,,P2,S"
    assert sender.send("dm (1).csv", again).landed == []
    assert sender.ledger() == before
    assert sender.send("dm (1).csv", again, as_of="2024-02-01").landed


def test_content_hash_keeps_its_stored_form(sender):
    """A change would turn every repeat of an earlier delivery into a contradiction."""
    sender.send("dm.csv", "USUBJID,X,STUDYID; P1,,S")
    row = sha256(b"\0studyid\0S\0usubjid\0P1").digest()
    expected = sha256(f"1:{int.from_bytes(row[:8], signed=True)}".encode()).hexdigest()
    assert sender.rows("delivery", "content_hash") == [(expected,)]


def test_content_hash_survives_a_release_that_declares_another_column(sender, monkeypatch):
    datasets = read_datasets()
    columns = tuple(name for name in datasets["sdtm", "dm"].columns if name != "sex")
    datasets["sdtm", "dm"] = replace(datasets["sdtm", "dm"], columns=columns)
    with monkeypatch.context() as patch:
        patch.setattr("trialhouse.landing.intake.read_datasets", lambda: datasets)
        sender.send("dm.csv", dm(range(1)))
    assert sender.rows("sdtm_dm", "sex, other") == [("F", {"sex": "F"})]
    assert sender.land().landed == []


@pytest.mark.parametrize("other", ["S,P1,,a", "S,P1,a,a", "S,P1,A,", "S,P1,a,; S,P2,a,"])
def test_other_content_for_the_same_time_needs_replace(sender, other):
    header = "STUDYID,USUBJID,SEX,X"
    first = sender.write("dm.csv", f"{header}; S,P1,a,")
    sender.land(first)
    second = sender.write("dm_2.csv", f"{header}; {other}")
    assert "add --replace" in sender.refusal(second)
    assert sender.land(second, replace=True).landed
    assert sender.land(second).landed == []
    assert "add --replace" in sender.refusal(first)


def test_withdrawn_deliveries_may_come_again(sender):
    sender.write("dm.csv", dm(range(2)))
    sender.write(FEED, people(range(2), "2024-01-01"))
    sender.withdraw(sender.land())
    assert len(sender.land().landed) == 2


def test_two_files_of_one_call_for_one_time_count_once_or_are_refused(sender):
    sender.write("a/dm.csv", dm(range(2)))
    sender.write("b/dm.csv", dm(range(2), sex="M"))
    assert sender.refusal(replace=True).startswith("b/dm.csv, row 2: a/dm.csv, row 2, also gives")
    sender.write("b/dm.csv", dm(range(2)))
    sender.land()
    assert len(sender.rows("sdtm_dm", "usubjid")) == 2


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        ("A A", "A"),
        ("AA", "A"),
        ("A B A", "ABA"),
        ("A B A A", "ABA"),
        ("A BA", "ABA"),
        ("A C D A", "ACD"),
        ("AB AB", "AB"),
        ("AB BA", "ABA"),
    ],
)
def test_changes_come_again_only_to_overrule_a_correction(sender, calls, expected):
    """B corrects A. C has another key, and D another instant."""
    files = {"A": "P,A,2024-01-02", "B": "P,B,2024-01-02", "C": "Q,C,2024-01-02"}
    files["D"] = "P,D,2024-01-01"
    for call in calls.split():
        sender.land(
            *(sender.write(f"{n}/{FEED}", f"{CHANGES};{files[f]}") for n, f in enumerate(call))
        )
    assert "".join(sex for (sex,) in sender.rows("feed_biologic_entity", "sex_cd")) == expected


def test_withdrawn_correction_overrules_nothing(sender):
    original = sender.write(FEED, f"{CHANGES}; P,F,2024-01-01")
    sender.land(original)
    sender.withdraw(sender.send(f"fix/{FEED}", f"{CHANGES}; P,M,2024-01-01"))
    assert sender.land(original).landed == []


@pytest.mark.parametrize(
    ("held", "sent", "ended"),
    [(21, range(1), 0), (22, range(1), 21), (60, range(30), 0), (60, range(31, 200), 31)],
)
def test_ending_more_than_half_and_more_than_20_needs_allow_shrink(sender, held, sent, ended):
    sender.send("dm.csv", dm(range(held)))
    if ended:
        message = sender.refusal_of("dm.csv", dm(sent), as_of="2024-02-01")
        assert f"would end {ended} of the {held} keys in DM of study S" in message
    assert sender.send("dm.csv", dm(sent), as_of="2024-02-01", allow_shrink=bool(ended)).landed


def test_shrinking_is_measured_against_the_time_just_before(sender):
    sender.send("dm.csv", dm(range(5)), as_of="2024-01-01")
    large = sender.send("dm.csv", dm(range(50)), as_of="2024-03-01")
    assert sender.send("dm.csv", dm(range(6)), as_of="2024-02-01").landed
    assert "44 of the 50" in sender.refusal(as_of="2024-04-01")
    assert "44 of the 50" in sender.refusal(as_of="2024-03-01", replace=True)
    sender.withdraw(large)
    assert sender.land(as_of="2024-04-01").landed


def test_shrinking_within_one_call_is_seen_in_any_file_order(sender):
    sender.write("a/dm.csv", dm(range(2)), modified="2024-02-01")
    sender.write("b/dm.csv", dm(range(50)), modified="2024-01-01")
    assert sender.refusal().startswith("a/dm.csv: it would end 48 of the 50")


def test_shrinking_counts_the_changes_since_the_last_full_delivery(sender):
    sender.send(FEED, people(range(500, 600), "2023-12-01"))
    sender.send(FEED, people(range(30)), as_of="2024-01-01", allow_shrink=True)
    sender.send(FEED, people(range(30, 60), "2024-01-01"))
    sender.send(FEED, people(range(10, 60), "2024-03-01", deleted=1) + "; P0,2024-02-01,0")
    sender.write(FEED, people(range(5)))
    assert "55 of the 60" in sender.refusal(as_of="2024-03-01")
    assert sender.land(as_of="2024-03-02", dry_run=True).landed
    sender.send(f"fix/{FEED}", people(range(10, 40), "2024-03-01"))
    assert "35 of the 40" in sender.refusal(sender.folder / FEED, as_of="2024-03-02")


def test_empty_dataset_is_skipped_unless_its_stream_is_said_to_be_empty(sender):
    empty = sender.write("dm.csv", "STUDYID,USUBJID")
    for options in ({}, {"study": "S"}, {"allow_shrink": True}):
        assert "--study and --allow-shrink" in sender.refusal(empty, **options)
    sender.write("te.csv", "STUDYID,ETCD; S,E")
    assert len(sender.land().skipped) == 1
    sender.land(empty, study="S", allow_shrink=True)
    assert sender.rows("delivery", "dataset_nm, row_qty") == [("te", 1), ("dm", 0)]


def test_five_formats_of_one_study_are_one_delivery(sender, shared_data):
    folders = sorted(shared_data.glob("sdtm/*msg2*"))
    landed = [len(sender.land(folder, as_of="2024-01-01").landed) for folder in folders]
    assert landed == [10, 0, 0, 0, 0]


def test_registry_versions_are_deliveries_of_one_stream(sender, shared_data):
    folder = shared_data / "ctgov" / "versions" / "NCT07011550"
    sender.land(folder)
    number = "document #>> '{protocolSection,identificationModule,nctId}'"
    assert sender.rows("ctgov_study", f"study_id, {number}") == [("NCT07011550",) * 2] * 4
    streams, times = zip(*sender.rows("delivery", "stream_sk, as_of_ts"), strict=True)
    assert (len(set(streams)), len(set(times))) == (1, 4)
    assert sender.land(folder).landed == []
