"""The date that a path holds."""

from datetime import datetime

import pytest

from trialhouse.readers.name_dates import date_in_path


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("2024-01-31/dm.csv", "2024-01-31"),
        ("ONC-7/2024_01_31/sdtm/dm.xpt", "2024-01-31"),
        ("2024.1.5/dm.csv", "2024-01-05"),
        ("2024/01/31/dm.csv", "2024-01-31"),
        ("2024/Jan/31/dm.csv", "2024-01-31"),
        ("2024-01/31/dm.csv", "2024-01-31"),
        ("2024-01-31/2/dm.csv", "2024-01-31"),
        ("STUDY_20240229.zip", "2024-02-29"),
        ("dm20240229.csv", "2024-02-29"),
        ("dm_29FEB2024.csv", "2024-02-29"),
        ("dm_29FEB24.csv", "2024-02-29"),
        ("Transfer 1st March 2024/dm.csv", "2024-03-01"),
        ("Transfer Mar 1, 2024/dm.csv", "2024-03-01"),
        ("31-01-2024/dm.csv", "2024-01-31"),
        ("01-31-2024/dm.csv", "2024-01-31"),
        ("02.02.2024/dm.csv", "2024-02-02"),
        ("dm_31012024.csv", "2024-01-31"),
        ("Project_DATA_2024-01-31_0930.csv", "2024-01-31T09:30"),
        ("dm_20240131093005.csv", "2024-01-31T09:30:05"),
        ("dm_20240131_093005.csv", "2024-01-31T09:30:05"),
        ("dm_20240131T0930Z.csv", "2024-01-31T09:30"),
        ("2024-01-31T09:30:00+01:00/dm.csv", "2024-01-31T08:30"),
        ("2024-01-31T21-30-00-0500.zip", "2024-02-01T02:30"),
        ("Export 2024-01-31 at 1.05 PM.zip", "2024-01-31T13:05"),
        ("2024-01-31_0930-02.zip", "2024-01-31T09:30"),
        ("2024-01-31_9999.zip", "2024-01-31"),
        ("2024-01-31_v2.zip", "2024-01-31"),
        ("backup-2025-06-01/2024-01-31/dm.csv", "2024-01-31"),
        ("2024-03-01/dm_29FEB2024.csv", "2024-02-29"),
        ("S_20240229.zip/dm_20240228.csv", "2024-02-29"),
        ("archive_20240301.zip/2024-01-31/dm.csv", "2024-01-31"),
        ("S_20240131T1700.zip/S_20240131/dm.csv", "2024-01-31T17:00"),
        ("all.zip/dm_20240131.csv", "2024-01-31"),
        ("all.zip/2024-01-31/dm.csv", "2024-01-31"),
        ("2024-01-31/lb/LBDT=2023-12-01/part-0.parquet", "2024-01-31"),
        ("2024-01-31_20240131.zip", "2024-01-31"),
        ("NCT01234567_20240131.json", "2024-01-31"),
        ("STUDY-20120315_2024-01-31.zip", "2024-01-31"),
        ("CDISCPILOT01_31JAN2024.zip", "2024-01-31"),
        ("STUDY-101-2024-01-31.zip", "2024-01-31"),
        ("STUDY-01-02-2024-01-31.zip", "2024-01-31"),
    ],
)
def test_a_date_is_read(path, expected):
    assert date_in_path(path).time == datetime.fromisoformat(expected)


@pytest.mark.parametrize(
    "name",
    [
        *("NCT01234567", "NCT20240131", "NCT01022020", "STUDY-20240", "12345678", "CDISCPILOT01"),
        *("20241301", "20240230", "20991231", "120240131", "2019-001234-12", "ABC-2024-01"),
        *("2021-45-12", "01-701-1015", "v1.2.3", "2024/01", "MARS-12-2024"),
    ],
)
def test_another_number_is_no_date(name):
    assert date_in_path(f"{name}/dm.csv") is None


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("01-02-2024", "01-02-2024 could have the day or the month first"),
        ("S_01022024", "01022024 could have the day or the month first"),
        ("24-01-31", "24-01-31 does not say which is the year"),
        ("2024-02-30", "2024-02-30 is no day of the calendar"),
        ("29FEB2023", "29FEB2023 is no day of the calendar"),
        ("2024-01-01_2024-01-31", "several dates: 2024-01-01 and 2024-01-31"),
        ("20120315_20240131", "several dates: 20120315 and 20240131"),
    ],
)
def test_a_doubtful_date_has_no_time_but_a_cause(name, cause):
    named = date_in_path(f"{name}/dm.csv")
    assert named.time is None
    assert cause in named.doubt


def test_the_order_of_day_and_month_only_settles_what_is_open():
    assert date_in_path("01-02-2024", "dmy").time == datetime(2024, 2, 1)
    assert date_in_path("01-02-2024", "mdy").time == datetime(2024, 1, 2)
    assert date_in_path("31-01-2024", "mdy").time == datetime(2024, 1, 31)


def test_a_known_study_number_is_no_date():
    studies = ["AMG-20120315"]
    assert date_in_path("20120315/dm.csv", None, studies) is None
    for path in ("20120315_20240131.zip", "20240131_20120315.zip", "20240131/20120315/dm.csv"):
        assert date_in_path(path, None, studies).time == datetime(2024, 1, 31)
