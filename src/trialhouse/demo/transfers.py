"""Write the sample transfers as a sender would: one folder of CSV files per day."""

import csv
import os
import shutil
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from pathlib import Path

from trialhouse.demo.observations import (
    adverse_events,
    deviations,
    doses,
    laboratory_values,
    visits,
)
from trialhouse.demo.subjects import (
    EXTENSION,
    MAIN_STUDY,
    Row,
    Subject,
    demographics,
    disposition,
    subjects,
)

TRANSFER_DAYS = tuple(date(2024, month, 1) for month in (2, 3, 4, 5, 6, 7, 8, 9))
_DATASETS: dict[str, Callable[[Subject, date], list[Row]]] = {
    "dm": lambda subject, day: [demographics(subject, day)],
    "ds": disposition,
    "ae": adverse_events,
    "sv": visits,
    "lb": laboratory_values,
    "ex": doses,
    "dv": deviations,
}


def write_transfers(root: Path) -> dict[date, Path]:
    """Each day's folder. A file's modification time is that day, and so is its as-of time."""
    # The trial design and the feeds are fixed files; the other datasets grow each month.
    shutil.copytree(Path(__file__).with_name("files"), root, dirs_exist_ok=True)
    everyone = subjects()
    folders = {day: root / day.isoformat() for day in TRANSFER_DAYS}
    for day, folder in folders.items():
        for study in (MAIN_STUDY, EXTENSION):
            known = [s for s in everyone if s.study == study and s.consented < day]
            for name, rows_of in _DATASETS.items():
                if rows := [row for subject in known for row in rows_of(subject, day)]:
                    _write(folder / study / f"{name}.csv", rows)
        midnight = datetime.combine(day, time(), UTC).timestamp()
        for file in folder.rglob("*.csv"):
            os.utime(file, (midnight, midnight))
    return folders


def _write(path: Path, rows: list[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, fieldnames=list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
