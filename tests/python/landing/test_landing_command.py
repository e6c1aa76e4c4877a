"""`trialhouse load` as a process."""

import subprocess
import sys
import time

import pytest
from landing_sender import dm


def test_summary_says_what_was_read_skipped_and_changed(sender):
    sender.write("dm.csv", "STUDYID,USUBJID,AGE; S,P1,40; S,P2,abc", modified="2024-03-04")
    sender.write("adae.csv", "STUDYID,DOMAIN,USUBJID; S,AE,P1")
    result = sender.cli(".")
    assert (result.returncode, result.stderr) == (0, "")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert "As of 2024-03-04 UTC (file's modification time)" in lines
    assert "dm.csv DM S 2 landed" in lines
    assert any(line.startswith("Skipped adae.csv: it is an analysis dataset") for line in lines)
    assert "biologic_entity_study_subject_bridge 2 0 0" in lines
    assert lines[-1].startswith("1 finding for this tenant")


def test_dry_run_of_2000_studies_is_short_and_lands_nothing(sender):
    sender.write("dm.csv", ";".join(["STUDYID,USUBJID", *(f"S{n},P{n}" for n in range(2000))]))
    before = sender.ledger()
    result = sender.cli("dm.csv", "--dry-run")
    assert "2,000 deliveries (2,000 rows)" in result.stdout
    assert len(result.stdout.splitlines()) < 10
    assert sender.ledger() == before


def test_refusal_is_one_line_on_standard_error(sender):
    sender.write("dm.csv", "STUDYID,USUBJID; S,")
    result = sender.cli("dm.csv")
    message = "Error: dm.csv, row 2: USUBJID is blank. Every row needs one. Nothing was loaded.\n"
    assert (result.returncode, result.stdout, result.stderr) == (1, "", message)


@pytest.mark.parametrize(
    "option", ["--as-of=3/4/2024", "--date-order=ymd", "--encoding=rot13", "--study= "]
)
def test_wrong_usage_exits_with_2(sender, option):
    result = sender.cli("dm.csv", option)
    assert result.returncode == 2
    assert option.partition("=")[0] in result.stderr


@pytest.mark.parametrize(("second_sex", "statuses"), [("F", [0, 0]), ("M", [0, 1])])
def test_of_two_loads_at_the_same_moment_one_lands(sender, second_sex, statuses):
    paths = [
        sender.write("a/dm.csv", dm(range(3))),
        sender.write("b/dm.csv", dm(range(3), second_sex)),
    ]
    command = [sys.executable, "-m", "trialhouse", "load", "--no-run", "--tenant", sender.tenant]
    waiting = "select count(*) from pg_locks where locktype = 'advisory' and not granted"
    with sender.warehouse.connect(autocommit=False) as gate:
        gate.execute("select ledger.lock()")
        loads = [subprocess.Popen([*command, path], env=sender.warehouse.env) for path in paths]
        while gate.execute(waiting).fetchone() != (2,):
            assert [load.poll() for load in loads] == [None, None]
            time.sleep(0.1)
    assert sorted(load.wait() for load in loads) == statuses
    assert len(sender.rows("delivery", "1")) == 1
    assert len(sender.rows("sdtm_dm", "1")) == 3
