"""No date that a sender can write fails an answer, a page or an export."""

import json

import pytest
from extreme_study import DAYS, EXTREMES, SUBJECTS
from typer.testing import CliRunner

from trialhouse.cli.app import app

TIMES = [[], ["--cut-date", "9999-12-31"], ["--cut-date", "0001-01-01"]]
TIMES += [["--as-of", "9999-12-31"], ["--as-of", "9999-12-31T23:59:59"]]


@pytest.fixture
def run(extreme):
    """In this process, since there are hundreds of calls."""

    def invoke(*args):
        result = CliRunner().invoke(app, [*map(str, args)], env=extreme.env, catch_exceptions=False)
        assert result.exit_code == 0, (args, result.output)
        return result.stdout

    return invoke


@pytest.mark.parametrize("study", ["S", "FAR"])
@pytest.mark.parametrize("command", ["enrolment", "safety", "visits", "sites"])
def test_each_answer_is_given_at_any_time(run, command, study):
    for options in TIMES:
        assert study in run(command, study, *options)
    assert json.loads(run(command, study, "--format", "json"))


@pytest.mark.parametrize("study", ["S", "FAR"])
def test_what_changed_is_told(run, study):
    between = ["--from", DAYS[0], "--to", DAYS[1], "--all"]
    for command in ("changes", "compare"):
        assert "9999-12-31" in run(command, study, *between)
    assert "RASH" in run("safety", study, "--since", DAYS[0]).upper()
    assert "0001-01-01" in run("findings", "--study", study)
    assert study in run("status")


def test_the_other_subjects_visits_are_judged_as_ever(run):
    rows = json.loads(run("visits", "S", "--format", "json"))

    def visits(subject):
        own = (row for row in rows if row["subject_id"] == subject)
        return {row["visit_nm"]: (row["planned_dt"], row["status_cd"]) for row in own}

    assert visits("ordinary") == {
        "SCREENING": ("2024-01-03", "MISSED"),
        "BASELINE": ("2024-01-10", "DONE"),
        "WEEK 2": ("2024-01-24", "OVERDUE"),
        "WEEK 4": ("2024-02-07", "OVERDUE"),
    }
    assert visits("RFSTDTC 9999-12-31")["WEEK 4"] == ("9999-12-31", "UPCOMING")


def test_the_window_is_told_as_it_was_given(run, tmp_path):
    for study in ("S", "FAR"):
        shown = run("visits", study, "--window", 5)
        assert {word for word in shown.split() if "/+" in word} == {"-5/+5"}
        run("report", study, "--window", 5, "-o", tmp_path / "page.html")
        assert "late if it is over 5 days from" in (tmp_path / "page.html").read_text()


def test_the_page_is_written(run, tmp_path):
    for options in [*TIMES, ["--window", 3650]]:
        assert "S" in run("report", "-o", tmp_path / "page.html", *options).split(":")[-1]


def test_each_subject_has_a_story_and_a_history(run, tmp_path):
    for subject in [*SUBJECTS, *(f"live {number}" for number in range(len(EXTREMES)))]:
        run("report", "--subject", subject, "-o", tmp_path / "story.html")
        assert subject in (tmp_path / "story.html").read_text()
        assert subject in run("history", subject, "--format", "json")


@pytest.mark.parametrize("file_format", ["csv", "parquet", "json"])
@pytest.mark.parametrize("content", [[], ["--dimensional"]])
def test_each_export_is_written(run, tmp_path, file_format, content):
    for study in ("S", "FAR"):
        run("export", study, "-o", tmp_path / study, "--format", file_format, *content)
    files = json.loads((tmp_path / "S" / "manifest.json").read_text())["files"]
    rows = {each["name"].lower(): each["rows"] for each in files}
    assert rows["study_subject_dimension" if content else "dm"] >= len(SUBJECTS)
