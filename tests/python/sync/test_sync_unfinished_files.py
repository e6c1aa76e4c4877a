"""Files that are still being written. No model runs."""

import time

import pytest
from drop_folder import BAD, ae, dm

from trialhouse.landing import intake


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
