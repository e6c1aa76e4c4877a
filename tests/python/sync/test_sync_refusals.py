"""What becomes of a refusal. No model runs."""

import os
import shutil
import subprocess

import psycopg
import pytest
from drop_folder import BAD, dm

from trialhouse.answers.reader import read
from trialhouse.answers.status import read_refusals
from trialhouse.errors import TrialhouseError
from trialhouse.landing import writing
from trialhouse.landing.options import LoadOptions
from trialhouse.operations.access import grant
from trialhouse.operations.erasure import erase, plan_erasure
from trialhouse.postgres.database import Database
from trialhouse.sync import commands
from trialhouse.sync.folder import dismiss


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
