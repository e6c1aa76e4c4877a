"""What a transfer is, what is remembered of it, and what becomes of a refusal. No model runs."""

import os
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psycopg
import pytest
from drop_folder import BAD, ae, dm, lb

from trialhouse.answers.reader import read
from trialhouse.answers.status import read_refusals
from trialhouse.errors import TrialhouseError
from trialhouse.landing import intake, writing
from trialhouse.landing.options import LoadOptions
from trialhouse.operations.access import grant
from trialhouse.operations.erasure import erase, plan_erasure
from trialhouse.postgres.database import Database
from trialhouse.sync import commands
from trialhouse.sync.folder import dismiss
from trialhouse.sync.taking import Taking

# What a transfer is


def test_each_kind_of_transfer_is_dated_by_its_name_and_taken_oldest_first(drop):
    drop.write("a/2024/03/31/dm.csv", dm())
    drop.write("dm_29FEB2024.csv", dm())
    drop.write("ae_2024-02-29.csv", ae())
    drop.zip("2024-01-31/S.zip", {"sdtm/dm.csv": dm()})
    drop.write("2024-01-31/T/dm.csv", dm(study="T"))
    drop.write("2024-01-31/2024-01-15/dm.csv", dm())
    drop.zip("all.zip", {"2023-11-30/dm.csv": dm(), "2023-12-31/dm.csv": dm("M")})
    assert list(drop.sync()) == [
        *("2024-01-31/2024-01-15", "2024-01-31", "2024-01-31/S.zip"),
        *("ae_2024-02-29.csv", "a/2024/03/31", "all.zip"),
    ]
    assert drop.deliveries() == [
        *("dm 2024-01-15", "dm 2024-01-31", "dm 2024-01-31", "ae 2024-02-29", "dm 2024-02-29"),
        *("dm 2024-03-31", "dm 2023-11-30", "dm 2023-12-31"),
    ]


def test_loose_files_of_one_day_are_one_transfer_until_a_name_comes_again(drop):
    drop.write("lbch_20240131_0930.csv", lb("ALT"))
    drop.write("lbhe_20240131_0931.csv", lb("HGB"))
    drop.write("lbch_20240131_1700.csv", lb("ALT", 2))
    drop.write("lbhe_20240131_1701.csv", lb("HGB"))
    drop.sync()
    assert drop.deliveries() == ["lb 2024-01-31T09:31:00", "lb 2024-01-31T17:01:00"]
    assert [each.row_qty for each in drop.listed()] == [2, 2]


def test_a_study_number_that_is_a_valid_date_dates_nothing(drop):
    drop.zip("20120315_20240131.zip", {"dm.csv": dm(study="20120315")})
    drop.write("2024-02-29/20130416/dm.csv", dm(study="AMG-20130416"))
    drop.write("20140517/dm.csv", dm(study="20140517"), modified="2024-03-05")
    assert set(drop.sync().values()) == {"landed"}
    assert sorted(drop.deliveries()) == ["dm 2024-01-31", "dm 2024-02-29", "dm 2024-03-05"]


def test_the_folder_itself_may_be_the_dated_one(drop):
    drop.folder /= "2024-01-31"
    drop.write("dm.csv", dm())
    assert drop.sync() == {".": "landed"}
    assert drop.deliveries() == ["dm 2024-01-31"]


def test_clutter_and_links_make_no_transfer_and_no_file_is_changed(drop):
    drop.write("2024-01-31/dm.csv", dm())
    for name in ("README", "crf.pdf", "Thumbs.db", "~$dm.xlsx", "x.tmp", "dm.csv.bak"):
        drop.write(f"2024-01-31/{name}", "x")
    drop.write("2024-02-01/minutes.docx", "x")
    drop.write("contacts.csv", "name,phone\nA,1\n")
    for link, target in {"0-latest": "2024-01-31", "up": "..", "loop": "loop", "here": "."}.items():
        (drop.folder / link).symlink_to(target)
    before = {each: each.lstat().st_ctime_ns for each in drop.folder.rglob("*")}
    assert drop.sync() == {"2024-01-31": "landed", "contacts.csv": "no_data"}
    assert {each: each.lstat().st_ctime_ns for each in drop.folder.rglob("*")} == before


def test_a_late_file_is_read_alone_unless_it_is_part_of_a_dataset_that_landed(drop, parsed):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-01-31/chemistry.csv", lb("ALT"))
    drop.sync()
    parsed.clear()
    drop.write("2024-01-31/ae.csv", ae())
    assert drop.sync() == {"2024-01-31": "landed"}
    assert parsed == ["ae.csv"]
    drop.write("2024-01-31/haematology.csv", lb("HGB"))
    assert drop.sync() == {"2024-01-31": "refused"}
    assert "LB of study S has 2 rows, and differs from the 1 row of" in drop.refusals()[0][1]
    drop.sync("2024-01-31")
    assert drop.deliveries() == [
        *("lb 2024-01-31 replaced", "dm 2024-01-31", "ae 2024-01-31", "lb 2024-01-31")
    ]


# Files with no date


def test_a_file_that_is_overwritten_each_night_may_go_back_to_earlier_rows(drop):
    for day, sex in enumerate("FMF", 1):
        drop.write("dm.csv", dm(sex), modified=f"2024-01-0{day}")
        assert drop.sync() == {"dm.csv": "landed"}
    assert "so it is as of its modification time, 2024-01-03" in drop.warnings
    drop.touch("dm.csv", "2024-01-04")
    drop.sync()
    drop.write("dm.csv", dm("F").replace("\n", "\r\n"), modified="2024-01-05")
    drop.sync()
    drop.move("moved")
    drop.sync()
    assert drop.deliveries() == ["dm 2024-01-01", "dm 2024-01-02", "dm 2024-01-03"]


def test_an_old_zip_with_no_date_does_not_become_current_when_it_is_zipped_again(drop):
    drop.zip("first.zip", {"dm.csv": dm("F")}, month=1)
    drop.zip("second.zip", {"dm.csv": dm("M")}, month=2)
    drop.sync()
    drop.zip("first.zip", {"dm.csv": dm("F")}, month=3)
    drop.sync()
    assert drop.deliveries() == ["dm 2024-01-01T12:00:00", "dm 2024-02-01T12:00:00"]
    assert "and others have followed. They are not taken again." in drop.warnings


def test_undated_files_go_by_their_days_but_the_parts_of_a_dataset_stay_together(drop):
    drop.write("dm.csv", BAD, modified="2024-01-01")
    drop.write("lb_1.csv", lb("ALT"), modified="2024-01-02")
    drop.write("lb_2.csv", lb("HGB"), modified="2024-01-02")
    drop.write("ae.csv", ae(), modified="2024-01-02")
    assert drop.sync() == {"dm.csv": "refused", "ae.csv": "landed"}
    drop.write("lb_2.csv", lb("HGB", 2), modified="2024-01-03")
    drop.write("ae (1).csv", ae("Fever"), modified="2024-01-04")
    drop.sync()
    assert drop.deliveries()[2:] == ["lb 2024-01-03", "ae 2024-01-04"]
    assert [each.row_qty for each in drop.listed()[2:]] == [2, 1]


def test_the_modification_time_is_the_one_first_seen(drop):
    drop.write("dm.csv", "USUBJID,SEX\nP0,F\n", modified="2024-01-01")
    assert drop.sync() == {"dm.csv": "refused"}
    drop.move("moved")
    drop.sync(study="S")
    assert drop.deliveries() == ["dm 2024-01-01"]
    assert drop.refusals() == []


# Memory


def test_the_same_rows_under_a_new_date_are_a_new_transfer(drop):
    for month, sex in enumerate("FMF", 1):
        drop.write(f"2024-0{month}-01/dm.csv", dm(sex))
        drop.sync()
    assert drop.deliveries() == ["dm 2024-01-01", "dm 2024-02-01", "dm 2024-03-01"]


def test_nothing_is_parsed_again_after_a_touch_or_a_move(drop, parsed, monkeypatch):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-01-31/define.xml", "<x/>")
    drop.write("2024-01-31/tracker.csv", "who,what\nA,B\n")
    drop.write("2024-02-29/dm.csv", BAD)
    drop.write("ae.csv", ae())
    drop.sync()
    parsed.clear()
    drop.touch("2024-01-31/dm.csv", "2024-06-01")
    drop.sync()
    drop.move("moved")
    drop.sync()
    monkeypatch.delattr("hashlib.file_digest")
    assert drop.sync() == {"2024-01-31": "known", "2024-02-29": "refused", "ae.csv": "known"}
    assert parsed == []
    assert drop.refusals("folder_nm", "true") == [(str(drop.folder),)]


def test_a_change_that_keeps_size_and_modification_time_is_noticed(drop):
    drop.write("2024-01-31/dm.csv", dm("F"), modified="2024-02-01")
    drop.sync()
    drop.write("2024-01-31/dm.csv", dm("M"), modified="2024-02-01")
    assert drop.sync() == {"2024-01-31": "refused"}


def test_what_was_loaded_by_hand_and_undone_does_not_come_back(drop):
    drop.write("2024-01-31/dm.csv", dm("F"), modified="2024-05-05T10:00")
    assert "although its path holds the date 2024-01-31" in drop.load("2024-01-31").warnings[0]
    drop.write("2024-02-29/dm.csv", dm("M"), modified="2024-05-06T10:00")
    drop.load("2024-02-29")
    drop.withdraw("2024-02-29")
    drop.write("2024-03-31/dm.csv", dm("U"))
    assert drop.load("2024-03-31", as_of="2024-03-31").warnings[1:] == []
    drop.write("../corrected/dm.csv", dm("U", qty=2))
    drop.load("../corrected", as_of="2024-03-31", replace=True)
    drop.write("../download/dm.csv", dm("F", qty=3), modified="2024-05-07T10:00")
    drop.load("../download")
    drop.withdraw("download")
    drop.write("2024-04-30/dm.csv", dm("F", qty=3))
    before = drop.deliveries()
    assert set(drop.sync().values()) == {"known"}
    assert drop.deliveries() == before
    assert "as of 2024-05-05T10:00:00 and not of the date in its name" in drop.warnings


def test_a_correction_does_not_bring_back_a_dataset_that_was_withdrawn(drop):
    drop.write("2024-01-31/dm.csv", dm("F"))
    drop.write("2024-01-31/ae.csv", ae())
    drop.sync()
    drop.withdraw("ae.csv")
    drop.write("2024-01-31/dm.csv", dm("M"))
    drop.sync("2024-01-31")
    expected = ["ae 2024-01-31 withdrawn", "dm 2024-01-31 replaced", "dm 2024-01-31"]
    assert drop.deliveries() == expected
    drop.write("2024-01-31/dm.csv", dm("F"))
    assert drop.sync() == {"2024-01-31": "known"}
    assert drop.deliveries() == expected


def test_a_transfer_withdrawn_under_the_first_release_keeps_out_what_that_did_not_read(drop):
    drop.write("2024-01-31/dm.csv", dm())
    drop.load("2024-01-31", as_of="2024-01-31")
    drop.withdraw("dm.csv")
    as_then = "update landing.delivery set reading_txt = null where load_info_sk = %s"
    drop.warehouse.query(as_then, [drop.listed()[0].key])
    drop.write("2024-01-31/ae.csv", ae())
    drop.write("2024-01-31/relsub.csv", "STUDYID,USUBJID,RSUBJID,SREL\nS,P0,P1,TWIN\n")
    assert drop.sync() == {"2024-01-31": "known"}


def test_an_edit_to_a_mapping_retries_what_it_refused_and_nothing_that_landed(drop):
    query = "select 'S' as studyid, 'DM' as domain, id as usubjid, {} as sex from people"
    mapping = drop.write("../mapping/dm.sql", query.format("gender")).parent
    drop.zip("S_20240131.zip", {"people.csv": "id,gender,sx\nP0,F,X\n"})
    drop.write("people_2024-02-29.csv", "id,sx\nP0,M\n")
    assert list(drop.sync(mapping=mapping).values()) == ["landed", "refused"]
    drop.write("../mapping/dm.sql", query.format("sx"))
    drop.zip("S_20240131.zip", {"people.csv": "id,gender,sx\nP0,F,X\n"}, month=7)
    assert list(drop.sync(mapping=mapping).values()) == ["known", "landed"]
    assert drop.deliveries() == ["dm 2024-01-31", "dm 2024-02-29"]
    drop.write("people_2024-02-29.csv", "id,sx\nP0,U\n")
    drop.sync(mapping=mapping)
    assert f" --mapping {mapping} --accept people_2024" in drop.refusals("command_txt")[0][0]


def test_withdrawn_changes_stay_out_under_any_name(drop):
    changes = "study_id,site_id,changed_at\nS,1,2024-01-15\n"
    drop.write("2024-01-31/study_site.csv", changes)
    drop.sync()
    drop.withdraw("study_site")
    drop.write("2024-02-29/study_site.csv", changes)
    drop.write("study_site_2024-03-31.csv", changes)
    drop.sync()
    assert drop.deliveries() == ["study_site 2024-01-15 withdrawn"]


def test_the_memory_is_written_with_the_deliveries_or_not_at_all(drop, monkeypatch):
    drop.write("2024-01-31/dm.csv", dm())
    record = Taking.record

    def killed(*args):
        record(*args)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Taking, "record", killed)
        drop.sync()
    assert drop.deliveries() == []
    assert drop.sync() == {"2024-01-31": "landed"}


def test_tenants_and_folders_are_kept_apart_and_two_syncs_take_turns(drop):
    drop.write("2024-01-31/dm.csv", "USUBJID,SEX\nP0,F\n")
    drop.write("2024-02-29/dm.csv", BAD)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: replace(drop).sync(study="S")["2024-01-31"], range(2)))
    assert sorted(results) == ["known", "landed"]
    assert replace(drop, tenant=f"{drop.tenant}2").sync(study="S")["2024-01-31"] == "landed"
    other = replace(drop, folder=drop.folder.with_name("other"))
    other.write("2024-01-31/dm.csv", "USUBJID,SEX\nP0,F\n")
    assert other.sync(study="T") == {"2024-01-31": "landed"}
    assert drop.refusals("folder_nm") == [(str(drop.folder),)]


def test_a_dry_run_writes_nothing_and_foresees_a_second_zip_of_the_day(drop):
    drop.zip("S_20240131.zip", {"dm.csv": dm("F")})
    drop.zip("S_20240131 (1).zip", {"dm.csv": dm("M")})
    expected = {"S_20240131.zip": "landed", "S_20240131 (1).zip": "refused"}
    counts = "select " + ", ".join(
        f"(select count(*) from {table})"
        for table in (
            "ledger.sync_file",
            "ledger.sync_refusal",
            "ledger.tenant",
            "landing.delivery",
        )
    )
    before = drop.warehouse.query(counts)
    assert drop.sync(dry_run=True) == expected
    assert drop.warehouse.query(counts) == before
    assert drop.sync() == expected


# Refusals


def test_a_doubtful_date_is_refused_with_its_cause_until_it_is_settled(drop):
    drop.write("01-02-2024/dm.csv", dm())
    drop.write("2099-01-31/dm.csv", dm())
    drop.write("minutes_01-02-2024.csv", "who,what\nA,B\n")
    drop.write("2024-03-31/export.csv", "record_id,gender\n1,2\n")
    drop.sync()
    reasons = dict(drop.refusals())
    assert "could have the day or the month first" in reasons.pop("01-02-2024")
    assert "is more than a day ahead" in reasons.pop("2099-01-31")
    assert "it holds nothing that the warehouse reads" in reasons.pop("2024-03-31")
    assert not reasons
    drop.sync(date_order="dmy")
    drop.sync()
    assert drop.deliveries() == ["dm 2024-02-01"]


def test_a_shrinking_transfer_is_tried_again_only_when_what_it_follows_changes(drop, parsed):
    drop.write("2024-01-31/dm.csv", dm(qty=50))
    drop.write("2024-02-29/dm.csv", dm())
    drop.sync()
    [(reason, command)] = drop.refusals("reason_txt, command_txt")
    assert reason.endswith("If those rows are really gone, accept the transfer.")
    assert command.endswith("--accept 2024-02-29")
    parsed.clear()
    drop.write("2024-03-31/DM.csv", dm(qty=50))
    assert drop.sync()["2024-02-29"] == "refused"
    assert parsed == ["DM.csv"]
    drop.withdraw("2024-01-31")
    assert drop.sync()["2024-02-29"] == "landed"


def test_a_correction_that_shrinks_is_accepted_in_one_step(drop):
    drop.write("2024-01-31/dm.csv", dm(qty=50))
    drop.sync()
    drop.write("2024-01-31/dm.csv", dm())
    drop.sync()
    assert "has 1 row, and differs from the 50 rows" in drop.refusals()[0][1]
    assert drop.sync(str(drop.folder / "2024-01-31")) == {"2024-01-31": "landed"}
    with pytest.raises(TrialhouseError, match="has no transfer 2024-02-29"):
        drop.sync("2024-02-29")


def test_accepting_one_undated_transfer_leaves_the_refusal_of_another(drop):
    drop.write("dm.csv", dm(qty=50), modified="2024-01-01")
    drop.sync()
    drop.write("dm.csv", dm(), modified="2024-01-02")
    drop.write("ae.csv", "STUDYID,DOMAIN,USUBJID,AETERM\n,AE,P0,Rash\nS,CM,P0,Rash\n")
    assert drop.sync() == {"dm.csv": "refused", "ae.csv": "refused"}
    assert drop.sync("dm.csv") == {"dm.csv": "landed"}
    assert drop.refusals("file_nm") == [("ae.csv",)]


def test_a_database_error_holds_up_no_other_and_is_tried_again(drop, monkeypatch):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-02-29/dm.csv", dm())
    faults, land = [psycopg.errors.DiskFull("no space left")], writing.land

    def landing(*args, **options):
        if faults:
            raise faults.pop()
        return land(*args, **options)

    monkeypatch.setattr(writing, "land", landing)
    assert drop.sync() == {"2024-01-31": "refused", "2024-02-29": "landed"}
    assert drop.sync() == {"2024-01-31": "landed", "2024-02-29": "known"}


def test_a_refusal_is_dismissed_on_record_until_the_content_changes(drop):
    drop.write("2024-01-31/dm.csv", BAD)
    drop.sync()
    with pytest.raises(TrialhouseError, match="Those that do: 2024-01-31"):
        dismiss(drop.warehouse.database, drop.folder, drop.tenant, ["2024-01-30"], "Typo")
    assert drop.cli("sync", "--dismiss", "2024-01-31/", "--reason", "A test").returncode == 0
    ended = drop.refusals("ending_cd, dismissal_txt, ended_by_nm", "true")
    assert ended == [("dismissed", "A test", writing.user_name())]
    drop.move("moved")
    assert drop.sync() == {"2024-01-31": "dismissed"}
    drop.write("2024-01-31/dm.csv", BAD + "S,P1,M\n")
    assert drop.sync() == {"2024-01-31": "refused"}


def test_a_refusal_ends_with_its_files_but_not_with_the_whole_disk(drop):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-02-29/dm.csv", BAD)
    (drop.folder / "elsewhere").symlink_to("not-mounted")
    drop.sync()
    assert "elsewhere: it cannot be read (No such file" in dict(drop.refusals())["elsewhere"]
    away = drop.folder.rename(drop.folder.with_name("away"))
    with pytest.raises(TrialhouseError, match="there is no such folder"):
        drop.sync()
    drop.folder.mkdir()
    with pytest.raises(TrialhouseError, match="Check that its disk is mounted"):
        drop.sync()
    assert len(drop.refusals()) == 2
    away.replace(drop.folder)
    shutil.rmtree(drop.folder / "2024-02-29")
    drop.sync()
    assert drop.summary.ended == [("2024-02-29", "removed")]


def test_a_command_is_fit_for_a_shell_whatever_the_names(drop):
    drop.folder /= os.fsdecode(b"caf\xe9 $HOME")
    name = os.fsdecode(b"-it's \xff 2024-01-31")
    drop.write(f"{name}/dm.csv", dm("F"))
    drop.sync()
    drop.write(f"{name}/dm.csv", dm("M"))
    [shown] = drop.sync()
    command = commands.accepting(drop.folder, LoadOptions(tenant=drop.tenant), shown)
    printed = subprocess.check_output(
        command.replace("trialhouse", r"printf '%s\0'", 1), shell=True
    )
    drop.warehouse.cli(*map(os.fsdecode, printed.split(b"\0")[:-1]), "--no-run", check=True)
    assert drop.deliveries() == ["dm 2024-01-31 replaced", "dm 2024-01-31"]


def test_an_erased_person_leaves_the_record_and_does_not_come_back(drop):
    people = "STUDYID,USUBJID,SEX\nS,P0,F\nS,7015,F\n"
    drop.write("2024-01-31/dm.csv", people)
    drop.write("2024-02-29/dm.csv", f"{people}S,7015,M\n")
    drop.write("2024-03-31 for 7015/dm.csv", f"{people}S,,M\n")
    drop.sync()
    assert all("7015" in reason for _, reason in drop.refusals())
    database = drop.warehouse.database
    erase(database, plan_erasure(database, drop.tenant, "7015"), "Asked")
    texts = "concat(file_nm, reason_txt, command_txt)"
    assert "7015" not in str(drop.refusals(texts, "true"))
    drop.move("moved")
    assert list(drop.sync().values()) == ["known", "landed", "refused"]
    assert "7015" not in str(drop.refusals(texts, "true"))
    assert not drop.warehouse.query("select from landing.sdtm_dm where usubjid = '7015'")


def test_a_refusal_is_shown_for_its_tenant_only_and_to_no_tenant_role(drop):
    drop.write("2024-01-31/dm.csv", BAD)
    drop.sync()
    database, role = drop.warehouse.database, f"r{drop.tenant}"
    drop.warehouse.query(f"create role {role} login")
    grant(database, role, [drop.tenant])

    def shown(database, tenant):
        with read(database, tenant) as reader:
            return read_refusals(reader)

    assert [row["transfer_nm"] for row in shown(database, drop.tenant)] == ["2024-01-31"]
    assert shown(database, "another") == []
    assert shown(Database({**database.parameters, "user": role}), drop.tenant) is None


# Files that are still being written


def test_a_temporary_name_holds_back_its_transfer_unless_it_is_abandoned(drop):
    for month, name in enumerate(["ae.csv.filepart", ".ae.csv.Xy12Ab", "ae.csv.part"], 1):
        drop.write(f"2024-0{month}-01/dm.csv", dm())
        drop.write(f"2024-0{month}-01/{name}", ae())
    drop.touch("2024-03-01/ae.csv.part", "2024-03-01")
    assert list(drop.sync().values()) == ["waiting", "waiting", "landed"]
    assert drop.refusals() == []


def test_a_zip_with_no_directory_waits_while_it_grows_and_is_then_refused(drop):
    whole = drop.zip("S_20240131.zip", {"dm.csv": dm(qty=9)}).read_bytes()
    results = []
    for size in (40, 80, 80, len(whole)):
        if size != (drop.folder / "S_20240131.zip").stat().st_size:
            drop.write("S_20240131.zip", whole[:size])
        results += drop.sync().values()
    assert results == ["waiting", "waiting", "refused", "landed"]


def test_a_fresh_file_is_taken_unless_it_grows_between_two_looks(drop, monkeypatch):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-02-29/dm.csv", dm())
    monkeypatch.setattr(time, "sleep", lambda _: drop.write("2024-02-29/dm.csv", dm(qty=2)))
    assert drop.sync(settle=600) == {"2024-01-31": "landed", "2024-02-29": "waiting"}


@pytest.mark.parametrize("text", [dm(), BAD])
def test_a_file_that_changes_while_it_is_read_neither_lands_nor_is_refused(drop, monkeypatch, text):
    drop.write("2024-01-31/dm.csv", text)
    finish = intake.Intake._take_contents

    def writing_on(*args):
        drop.write("2024-01-31/dm.csv", f"{text}S,P9,F\n")
        finish(*args)

    monkeypatch.setattr(intake.Intake, "_take_contents", writing_on)
    assert drop.sync() == {"2024-01-31": "waiting"}
    assert (drop.deliveries(), drop.refusals()) == ([], [])
