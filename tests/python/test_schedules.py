"""The schedules of docs/operations.md run once in every night, on the warehouse that is meant."""

import re
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo, available_timezones

from trialhouse.catalogue.project import project_dir

PAGE = (project_dir() / "docs" / "operations.md").read_text()


def test_no_change_of_the_clocks_skips_or_repeats_a_run():
    in_cron = [(hour, minute) for minute, hour in re.findall(r"(\d+) (\d+) \* \* \*", PAGE)]
    times = in_cron + re.findall(r"OnCalendar=\S+ (\d+):(\d+)", PAGE)
    assert len(times) == 3
    zones = [ZoneInfo(name) for name in available_timezones() | {"Europe/Oslo"}]
    days = [date(2025, 1, 1) + timedelta(number) for number in range(365)]
    for start in {time(int(hour), int(minute)) for hour, minute in times}:
        runs = (datetime.combine(day, start, zone) for zone in zones for day in days)
        assert [run for run in runs if run.utcoffset() != run.replace(fold=1).utcoffset()] == []


def test_the_script_and_airflow_name_their_warehouse():
    script, airflow = re.findall(r"(?ms)^```\w+\n((?:#!/bin/sh|from airflow).*?)^```", PAGE)
    for example in (script, airflow):
        assert re.search(r"TRIALHOUSE_HOME[\": =]+/", example)
        assert "TRIALHOUSE_DATABASE_URL" in example
