"""Findings, status, errors and formats."""

import csv
import io
import json
from datetime import date

import pytest
from reporting_story import FORMULA, LINK, SCRIPT, STORY, land

from trialhouse.cli.answer_formats import csv_cell


def test_a_later_delivery_closes_findings_on_values_but_not_on_how_things_stand(answer):
    def listed(*options):
        rows = answer("findings", "--tenant", "edits", *options)
        return [(row["value_txt"] or row["key_txt"], row["open_ind"]) for row in rows]

    assert listed() == [("young", 1), ("GHOST", 1), ("S", 1)]
    assert listed("--all") == [("young", 1), ("old", 0), ("GHOST", 1), ("S", 1)]


def test_status_tells_waiting_and_stale_streams_from_the_others(retold, tmp_path):
    def status():
        command = ("status", "--tenant", "trial", "--format", "json")
        return json.loads(retold.cli(*command, check=True).stdout)

    before = status()
    assert (before["last_run"]["status_cd"], before["lagging_models"]) == ("succeeded", [])
    assert {(row["waiting_qty"], row["stale_ind"]) for row in before["streams"]} == {(0, 1)}

    land(retold, tmp_path, "trial", str(date.today()), STORY["trial"]["2024-02-01"])
    assert [
        (row["dataset_nm"], row["delivery_qty"], row["waiting_qty"], row["stale_ind"])
        for row in status()["streams"]
        if row["study_id"] == "S"
    ] == [("dm", 1, 0, 1), ("ds", 2, 1, 0), ("pooldef", 1, 0, 1)]
    assert "Waiting: 1 delivery" in retold.cli("status", "--tenant", "trial").stdout


def test_an_empty_database_says_how_to_start(empty_warehouse):
    assert "trialhouse load" in empty_warehouse.cli("status", check=True).stdout
    refused = empty_warehouse.cli("findings")
    assert (refused.returncode, "trialhouse load" in refused.stderr) == (1, True)


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["history", "compeltes", "--tenant", "trial"], 1, "Did you mean: completes"),
        (["history", "x'; --%s", "--tenant", "trial"], 1, "has the id"),
        (["history", "completes", "--tenant", "edits"], 1, "has the id"),
        (["enrolment", "loop", "--tenant", "plan"], 1, "Did you mean: LOOP?"),
        (["findings", "--tenant", "trail"], 1, "Did you mean: trial"),
        (["changes", "S", "--from", "2024-02-01", "--to", "2024-01-01"], 2, "Swap them"),
        (["compare", "S", "--from", "2024-02-01", "--to", "2024-01-01"], 2, "Swap them"),
        (["compare", "S", "--tenant", "records", "--dataset", "suppea"], 1, "Did you mean: SUPPAE"),
        (["compare", "loop", "--tenant", "plan"], 1, "Did you mean: LOOP?"),
        (["compare", "LOOP", "--tenant", "plan"], 1, "no SDTM or SEND datasets"),
        (["enrolment", "S", "--cut-date", "30/06/2013"], 2, "Write 2024-03-25"),
    ],
)
def test_a_mistake_gets_a_remedy(told, args, status, message):
    result = told.cli(*args)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


def test_users_text_stays_text_in_each_format(told, answer):
    command = ("history", LINK, "--tenant", "hostile")
    assert {SCRIPT, FORMULA} <= {row["key_txt"] for row in answer(*command)}
    assert SCRIPT in told.cli(*command, check=True).stdout
    printed = told.cli(*command, "--format", "csv", check=True).stdout
    assert {SCRIPT, "'" + FORMULA} <= {r["key_txt"] for r in csv.DictReader(io.StringIO(printed))}


@pytest.mark.parametrize("text", ["=1", "+A1", "-1+1", "@SUM(1)", " =1", "\t1", "\uff1d1"])
def test_csv_disarms_formulas(text):
    assert csv_cell(text) == "'" + text


def test_csv_leaves_numbers_and_plain_text_alone():
    assert [csv_cell(value) for value in (-14, "-1.5", "a=b", None)] == ["-14", "-1.5", "a=b", ""]
