"""Made-up laboratory rows, and the tools that they are timed against."""

import random
import shutil
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import urlencode

from contenders import BIN, HERE, Contender, run
from generate import write_csv

from trialhouse.catalogue.project import home_dir

COLUMNS = [
    *("STUDYID", "DOMAIN", "USUBJID", "LBSEQ", "LBTESTCD", "LBTEST", "LBCAT", "LBORRES"),
    *("LBORRESU", "LBORNRLO", "LBORNRHI", "LBSTRESC", "LBSTRESN", "LBSTRESU", "LBSTNRLO"),
    *("LBSTNRHI", "LBNRIND", "LBBLFL", "VISITNUM", "VISIT", "VISITDY", "LBDTC", "LBDY"),
]
TESTS, VISITS = 20, 10
CHANGED_SHARE = 0.01
LARGE_STUDY, SMALL_STUDY = "LAB-0001", "LAB-0002"


def lb_rows(study: str, row_qty: int, edition: int) -> Iterator[list[str]]:
    """One study. Each edition after the first changes the result of another 1% of the rows."""
    values, changes = random.Random(0), random.Random(edition)
    for subject in range(row_qty // (TESTS * VISITS)):
        start = date(2020, 1, 1) + timedelta(values.randrange(900))
        for visit in range(1, VISITS + 1):
            day = 14 * visit - 13
            when = f"{start + timedelta(day)}T{values.randrange(7, 17):02}:{subject % 60:02}"
            for test in range(TESTS):
                result = values.randrange(10, 2000)
                if edition and changes.random() < CHANGED_SHARE:
                    result += edition
                original, standard = f"{result / 10:g}", f"{result / 4:g}"
                yield [
                    *(study, "LB", f"{study}-{subject:06}", str(visit * TESTS + test)),
                    *(f"T{test:03}", f"Analyte number {test}", "CHEMISTRY", original, "mg/dL"),
                    *("10", "180", standard, standard, "mmol/L", "25", "450"),
                    *("NORMAL" if 100 <= result <= 1800 else "ABNORMAL", "Y" * (visit == 1)),
                    *(str(visit), f"WEEK {2 * visit}", str(day), when, str(day + 1)),
                ]


def lb_file(row_qty: int, edition: int, study: str = LARGE_STUDY) -> Path:
    path = home_dir() / "input" / f"{study}-{row_qty}-{edition}" / "lb.csv"
    return path if path.exists() else write_csv(path, COLUMNS, lb_rows(study, row_qty, edition))


def subject_files(row_qty: int, study: str) -> Path:
    """A folder with DM of the subjects who have these rows, and three adverse events for each."""
    folder = home_dir() / "input" / f"{study}-{row_qty}-subjects"
    subjects = {f"{study}-{each:06}": each for each in range(row_qty // (TESTS * VISITS))}
    write_csv(
        folder / "dm.csv",
        ["STUDYID", "DOMAIN", "USUBJID", "SITEID", "ARMCD", "RFSTDTC", "RFXSTDTC"],
        (
            [study, "DM", subject, str(number % 50), "AB"[number % 2], "2020-01-01", "2020-01-01"]
            for subject, number in subjects.items()
        ),
    )
    write_csv(
        folder / "ae.csv",
        ["STUDYID", "DOMAIN", "USUBJID", "AETERM", "AEDECOD", "AEBODSYS", "AESTDTC"],
        (
            [study, "AE", subject, term, term, f"SYSTEM {term[-1]}", f"2020-0{month}-15"]
            for subject, number in subjects.items()
            for month in (2, 3, 4)
            for term in [f"EVENT {number * month % 97}"]
        ),
    )
    return folder


class StockSnapshot(Contender):
    """COPY in place of the last file's rows, and one `check` snapshot."""

    versions = ("dbt_valid_to", "staging.lb_snapshot")

    def __init__(self) -> None:
        super().__init__("stock_lb")
        self.dbt("parse")

    def dbt(self, command: str) -> None:
        target = self.database.home / "stock_lb"
        options = ["--target-path", target, "--log-path", target]
        options += ["--profiles-dir", HERE.parent / "profiles"]
        run([BIN / "dbt", command, *options], self.variables, HERE / "stock_lb")

    def load(self, file: Path, as_of: str) -> float:
        start = time.perf_counter()
        with self.database.connect() as connection:
            connection.execute("create schema if not exists raw; drop table if exists raw.lb")
            connection.execute(f"create table raw.lb ({' text, '.join(COLUMNS)} text)")
            statement = "copy raw.lb from stdin (format csv, header)"
            with file.open("rb") as source, connection.cursor().copy(statement) as copy:
                while chunk := source.read(2**20):
                    copy.write(chunk)
            connection.execute("analyze raw.lb")
        self.dbt("snapshot")
        return time.perf_counter() - start


class Dlt(Contender):
    """dlt's `scd2` merge."""

    versions = ("_dlt_valid_to", "dlt.lb")

    def __init__(self) -> None:
        super().__init__("dlt")
        self.venv = self.own_environment("dlt", "dlt[postgres,parquet]==1.31.*", "pandas")
        state, parameters = self.database.home / "dlt", self.database.parameters
        shutil.rmtree(state, ignore_errors=True)
        self.variables = {
            "DLT_DATA_DIR": str(state),
            "RUNTIME__LOG_LEVEL": "ERROR",
            "RUNTIME__DLTHUB_TELEMETRY": "false",
            # dlt wants a host and a password in their places. The query's parameters overrule them.
            "DESTINATION__POSTGRES__CREDENTIALS": (
                f"postgresql://dlt:none@localhost/dlt?{urlencode(parameters)}"
            ),
        }

    def load(self, file: Path, as_of: str) -> float:
        return run([self.venv / "bin/python", HERE / "dlt_lb.py", file], self.variables).seconds
