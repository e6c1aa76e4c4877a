"""The parts of the benchmark in which one thing grows: records, visits, roles or days."""

import random
from datetime import datetime
from pathlib import Path
from statistics import median

import generate
from contenders import Trialhouse
from laboratory import CHANGED_SHARE, COLUMNS, LARGE_STUDY, lb_rows
from subject_parts import dm_file
from timing import (
    CLOSE_ROUNDS,
    ROUNDS,
    Work,
    day,
    in_turns,
    report,
)

from trialhouse.catalogue.project import home_dir
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions

DAYS = 730
PAST_DAYS = 200

_MORE_ROLES = """
    do $$ begin for number in 0..{last} loop
        if to_regrole('reader_' || number) is null then
            execute 'create role reader_' || number;
        end if;
    end loop; end $$"""

_MORE_GRANTS = """
    insert into ledger.access
    select 'reader_' || number, staging.tenant_key('t' || number), 't' || number, 0, now(), 'bench'
    from generate_series(0, {last}) as number on conflict do nothing"""

_BYTES = """
    select
        sum(pg_total_relation_size(oid)),
        sum(pg_total_relation_size(oid)) filter (where relname = 'dataset_part')
    from pg_class where relkind = 'r' and oid >= 16384"""


def registry(studies: int) -> None:
    """Ten registry records for each study of the other parts, and half as many."""
    seconds = []
    for records in (studies * 5, studies * 10):
        ours = Trialhouse("trialhouse")
        ours.command("load", dm_file(1))
        archive = generate.write_registry_zip(home_dir() / "input" / "registry.zip", records)
        seconds.append(ours.command("load", archive).seconds)
    report(f"{studies * 10:,} registry records, one funder", seconds[1], half_as_many=seconds[0])


def protocol(studies: int) -> None:
    """A USDM schedule, and one of ten times the length."""
    ours, seconds = Trialhouse("trialhouse"), []
    ours.command("load", dm_file(1))
    for instances in (studies * 9 // 20, studies * 9 // 2):
        file = generate.write_protocol(home_dir() / "input" / "protocol.json", instances)
        seconds.append(ours.command("load", file).seconds)
    report(f"A protocol of {instances:,} visits", seconds[1], a_tenth_of_them=seconds[0])


def roles(studies: int) -> None:
    """One more grant, when there are some tenant roles and when there are many."""
    ours = Trialhouse("trialhouse")
    ours.command("load", dm_file(1))
    for held in (studies // 40, studies // 2):
        ours.query(_MORE_ROLES.format(last=held + ROUNDS))
        ours.query(_MORE_GRANTS.format(last=held - 1))
        _, *seconds = (
            ours.command("grant", f"reader_{number}", "--tenant", "default").seconds
            for number in range(held, held + ROUNDS + 1)
        )
        report(f"A grant, with {held:,} roles of a tenant each", median(seconds))


def years(studies: int) -> None:
    """A full transfer each day for two years, in which a new 1% of the rows change, at random."""
    subjects = list(generate.dm_rows(range(max(studies // generate.SUBJECTS_PER_STUDY, 1))))
    results = list(lb_rows(LARGE_STUDY, len(subjects), 0))
    daily("DM", generate.DM_COLUMNS, subjects, "RACE")
    daily("LB", COLUMNS, results, "LBORRES")


class DailyFile:
    """One warehouse's dataset, of which another 1% of the rows change each day."""

    def __init__(self, dataset: str, columns: list[str], rows: list[list[str]], changing: str):
        self._columns, self._rows, self._changing = columns, [*map(list, rows)], changing
        self._chance, self.path = random.Random(0), home_dir() / "input" / f"{dataset}.csv"

    def of_day(self, number: int) -> Path:
        for row in self._chance.sample(self._rows, int(len(self._rows) * CHANGED_SHARE)):
            row[self._columns.index(self._changing)] = str(number)
        return generate.write_csv(self.path, self._columns, self._rows)

    def land(self, ours: Trialhouse, number: int) -> None:
        options = LoadOptions(as_of=datetime.fromisoformat(f"{day(number)}T00:00Z"))
        load_files(ours.database, [self.of_day(number)], options)


def daily(dataset: str, columns: list[str], rows: list[list[str]], changing: str) -> None:
    ours, file, sizes = Trialhouse("years"), DailyFile(dataset, columns, rows, changing), []
    for number in range(DAYS + 1):
        file.land(ours, number)
        if number in (0, DAYS):
            ours.command("dbt", "build", "--exclude-resource-type", "test")
            ours.query("vacuum full")
            sizes += ours.query(_BYTES)
    added, listed = (int(last - first) / DAYS for first, last in zip(*sizes, strict=True))
    csv_kb = file.path.stat().st_size / 1e3
    print(
        f"| A day of {dataset}, {len(rows):,} rows and {csv_kb:.0f} kB as CSV "
        f"| {added / 1e3:.0f} kB | {listed / len(rows):.0f} bytes a row are its list of rows |"
    )
    ours.drop()


def past(studies: int) -> None:
    """A night's laboratory transfer after many such nights, against one after the first."""
    rows = list(lb_rows(LARGE_STUDY, studies * 50, 0))

    def night_after(day_qty: int) -> Work:
        ours, file = Trialhouse(f"past_{day_qty}"), DailyFile("LB", COLUMNS, rows, "LBORRES")
        for number in range(day_qty - 1):
            file.land(ours, number)
        ours.load(file.of_day(day_qty - 1), day(day_qty - 1))
        ours.settle()
        return lambda turn: ours.load(file.of_day(day_qty + turn), day(day_qty + turn))

    times = in_turns(CLOSE_ROUNDS, old=night_after(PAST_DAYS), young=night_after(1))
    report(f"{len(rows):,} rows after {PAST_DAYS} nights", times["old"], after_one=times["young"])
