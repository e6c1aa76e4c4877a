"""Times trialhouse against stock dbt, SQLMesh and the floor, and prints a Markdown table."""

import argparse
import os
from collections.abc import Callable
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import median

import generate
from contenders import Contender, SqlMesh, StockDbt, Trialhouse, floor

from trialhouse.database import private_server
from trialhouse.landing.load import LoadOptions, load_files
from trialhouse.project import home_dir

ROUNDS = 3
EARLIER_DELIVERIES = 200

_LOOKUPS = {
    "One person's history": """
        select b.* from dimensional.biologic_entity_dimension p
        join dimensional.biologic_entity_study_subject_bridge b
            using (biologic_entity_dk, tenant_sk)
        where p.biologic_entity_id = 'STUDY-00001-0001'""",
    "One study's subjects at a time": """
        select * from dimensional.study_subject_dimension
        where study_id = 'STUDY-00001' and valid_from_ts <= '2024-01-03'
            and (valid_to_ts is null or valid_to_ts > '2024-01-03')""",
}


def report(work: str, seconds: float, **others: float) -> None:
    ratios = [f"{seconds / other:.2f} of {name.replace('_', ' ')} ({other:.1f} s)"
              for name, other in others.items()]  # fmt: skip
    print(f"| {work} | {seconds:.1f} s | {'; '.join(ratios)} |", flush=True)


def dm_file(studies: int, edition: int = 0) -> Path:
    path = home_dir() / "input" / f"{studies}-{edition}" / "dm.csv"
    if not path.exists():
        generate.write_csv(path, generate.DM_COLUMNS, generate.dm_rows(range(studies), edition))
    return path


def day(edition: int) -> str:
    return (date(2024, 1, 2) + timedelta(edition)).isoformat()


def resent(edition: int) -> tuple[Path, str]:
    return dm_file(generate.RESENT_STUDIES, edition), day(edition)


def routine(contender: Contender, first_edition: int = 1) -> float:
    contender.settle()
    return median(contender.load(*resent(first_edition + turn)) for turn in range(ROUNDS))


def compare(studies: int) -> None:
    """The first and the routine load, against the others and against a tenth of the subjects."""
    first, later, rows = {}, {}, set()
    for name, kind in {"stock_dbt": StockDbt, "SQLMesh": SqlMesh}.items():
        other = kind()
        first[name] = other.load(dm_file(studies), day(0))
        later[name] = routine(other)
        rows.add(other.current_rows())
        other.settle()

    small = Trialhouse("trialhouse")
    first["a_tenth_of_the_subjects"] = small.load(dm_file(studies // 10), day(0))
    later["a_tenth_of_the_subjects"] = routine(small)

    ours = Trialhouse("trialhouse")
    our_first = ours.load(dm_file(studies), day(0))
    size = ours.query("select pg_database_size(current_database())")[0][0]
    our_later = routine(ours)
    if rows != {ours.current_rows()}:
        raise SystemExit("The contenders' current rows differ.")
    first["the_floor"] = floor(ours, dm_file(studies), day(0))

    ours.plain_dbt("parse")
    ours.settle()
    plain = []
    for edition in range(ROUNDS + 1, 2 * ROUNDS + 1):
        file, as_of = resent(edition)
        landing = ours.command("load", file, "--as-of", as_of, "--no-run")
        plain.append(landing.seconds + ours.plain_dbt("run"))
    later["the_floor"] = floor(ours, *resent(2 * ROUNDS))

    report("First load", our_first, **first)
    report("Routine load", our_later, **later)
    report("Routine load through plain `dbt run`", median(plain), stock_dbt=later["stock_dbt"])
    report("Routine load after 200 earlier ones", after_many(ours), the_routine_load=our_later)
    report("One change row into a feed", one_change_row(ours, studies), the_routine_load=our_later)
    print(f"| Bytes per subject | {size // (studies * generate.SUBJECTS_PER_STUDY)} | |")
    for name, lookup in _LOOKUPS.items():
        plan = [
            line for (line,) in ours.query(f"explain (analyze, costs off, timing off) {lookup}")
        ]
        steps = [line.strip(" ->") for line in plan if "Scan" in line or "Execution" in line]
        print(f"| {name} | {steps[-1]} | {'; '.join(steps[:-1])} |")


def after_many(ours: Trialhouse) -> float:
    editions = range(2 * ROUNDS + 1, 2 * ROUNDS + 1 + EARLIER_DELIVERIES)
    for edition in editions[:-1]:
        file, as_of = resent(edition)
        load_files(
            ours.database, [file], LoadOptions(as_of=datetime.fromisoformat(f"{as_of}T00:00Z"))
        )
    ours.load(*resent(editions[-1]))
    return routine(ours, editions.stop)


def one_change_row(ours: Trialhouse, studies: int) -> float:
    file = home_dir() / "input" / "biologic_entity.csv"
    people = ([row[2], row[6]] for row in generate.dm_rows(range(studies)))
    generate.write_csv(file, ["biologic_entity_id", "sex_cd"], people)
    ours.command("load", file, "--as-of", day(0), "--tenant", "feed")
    ours.settle()
    times = []
    for edition in range(1, ROUNDS + 1):
        change = [f"STUDY-00000-{edition:04}", "U", day(edition)]
        generate.write_csv(file, ["biologic_entity_id", "sex_cd", "changed_at"], [change])
        times.append(ours.command("load", file, "--tenant", "feed").seconds)
    return median(times)


def memory(studies: int) -> None:
    """The loader alone, on each format that can be large."""
    ours = Trialhouse("trialhouse")
    ours.command("load", dm_file(1), "--no-run")
    folder = dm_file(studies).parent
    files = {
        "CSV, a tenth of the subjects": dm_file(studies // 10),
        "CSV": dm_file(studies),
        "XPT": generate.write_dm_xpt(folder / "dm.xpt", studies),
        "NDJSON": generate.write_dm_ndjson(folder / "dm.ndjson", studies),
    }
    for name, file in files.items():
        cost = ours.command("load", file, "--no-run", "--tenant", name)
        print(f"| Landing {name} | {cost.seconds:.1f} s | peak memory {cost.peak_mb:.0f} MB |")


def registry(studies: int) -> None:
    """Ten registry records for each study of the other parts, and half as many."""
    seconds = []
    for records in (studies * 5, studies * 10):
        ours = Trialhouse("trialhouse")
        ours.command("load", dm_file(1))
        archive = generate.write_registry_zip(home_dir() / "input" / "registry.zip", records)
        seconds.append(ours.command("load", archive).seconds)
    report(f"{studies * 10:,} registry records, one funder", seconds[1], half_as_many=seconds[0])


def main() -> None:
    parts: dict[str, Callable[[int], None]] = {f.__name__: f for f in (compare, memory, registry)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=2000, help="of 500 subjects each")
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    os.environ.setdefault("TRIALHOUSE_HOME", ".trialhouse/bench")
    print("| Work | trialhouse | Ratio |\n|---|---|---|")
    try:
        for name in options.only or parts:
            parts[name](options.studies)
    finally:
        private_server().stop()


if __name__ == "__main__":
    main()
