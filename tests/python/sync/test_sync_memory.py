"""What is remembered of a transfer. No model runs."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from drop_folder import BAD, ae, dm

from trialhouse.sync.taking import Taking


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


def test_a_delivery_whose_rows_were_lost_comes_again_and_not_one_withdrawn_with_those_words(drop):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-02-29/arm.csv", "study_id,arm_cd\nS,A\n")
    drop.sync()
    drop.withdraw("dm.csv", "Its rows were lost.")
    drop.warehouse.query("truncate landing.feed_arm")
    drop.warehouse.dbt("run", "--select", "tenant", "--vars", "{trialhouse_accept_loss: true}")
    assert drop.sync() == {"2024-01-31": "known", "2024-02-29": "landed"}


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
