"""Times trialhouse against stock dbt, SQLMesh and the floor, and prints a Markdown table."""

import argparse
import os
from collections.abc import Callable
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import median

import generate
from contenders import Contender, PlainDbt, SqlMesh, StockDbt, Trialhouse, floor
from laboratory import StockSnapshot, lb_file

from trialhouse.catalogue.project import home_dir
from trialhouse.landing.load import LoadOptions, load_files
from trialhouse.postgres.database import private_server

ROUNDS = 3
CLOSE_ROUNDS = 7  # For times that differ by less than the noise.
EARLIER_DELIVERIES = 200

Work = Callable[[int], float]
"""Takes the number of the round, and returns its seconds."""

_STUDY_AT_A_TIME = """
    explain (analyze, costs off, timing off)
    select * from dimensional.study_subject_dimension
    where study_id = 'STUDY-00001' and valid_from_ts <= '2024-01-03'
        and (valid_to_ts is null or valid_to_ts > '2024-01-03')"""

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


def routine(contender: Contender, first_edition: int = 1) -> Work:
    contender.settle()
    return lambda turn: contender.load(*resent(first_edition + turn))


def in_turns(rounds: int, **works: Work) -> dict[str, float]:
    """The median time of each. They take turns, so that a slow minute hits all alike."""
    times = [{name: work(turn) for name, work in works.items()} for turn in range(rounds)]
    return {name: median(each[name] for each in times) for name in works}


def compare(studies: int) -> None:
    """The first and the routine load against the others, and then our other kinds of load."""
    ours, others = Trialhouse("trialhouse"), {"stock_dbt": StockDbt(), "SQLMesh": SqlMesh()}
    first = {}
    for name, contender in {**others, "ours": ours}.items():
        first[name] = contender.load(dm_file(studies), day(0))
        contender.settle()
    size = ours.size()
    report(
        "First load", first.pop("ours"), **first, the_floor=floor(ours, dm_file(studies), day(0))
    )
    print(f"| Bytes per subject | {size // (studies * generate.SUBJECTS_PER_STUDY)} | |")

    plain = PlainDbt("plain", copy_of=ours)
    contenders = {**others, "ours": ours, "plain": plain}
    later = in_turns(ROUNDS, **{name: routine(each) for name, each in contenders.items()})
    if len({each.current_rows() for each in contenders.values()}) > 1:
        raise SystemExit("The contenders' current rows differ.")
    report("Routine load through plain `dbt run`", later.pop("plain"), stock_dbt=later["stock_dbt"])
    report("Routine load", later.pop("ours"), **later, the_floor=floor(ours, *resent(ROUNDS)))
    for done in (plain, *others.values()):
        done.drop()
    other_loads(ours, studies)


def other_loads(ours: Trialhouse, studies: int) -> None:
    """Against the routine load of `ours`, which has had ROUNDS of them."""
    aged, feed = aged_copy(ours), feed_warehouse(studies)
    times = in_turns(
        CLOSE_ROUNDS,
        routine=routine(ours, ROUNDS + 1),
        aged=routine(aged, ROUNDS + EARLIER_DELIVERIES + 1),
        change=lambda turn: change_row(feed, day(turn + 1)),
        late=lambda turn: change_row(feed, day(-turn - 1)),
    )
    times["all"] = aged.load(dm_file(studies), day(1000))
    times["new"] = ours.command("load", dm_file(studies // 10), "--tenant", "new").seconds
    for name, work in {
        "aged": f"Routine load after {EARLIER_DELIVERIES} earlier ones",
        "change": "One change row into a feed",
        "late": "The same, dated before the feed's full delivery",
        "all": "All studies sent again, 20 of them with changes",
        "new": "A tenth more subjects, of a new tenant",
    }.items():
        report(work, times[name], the_routine_load=times["routine"])
    plan = [line for (line,) in aged.query(_STUDY_AT_A_TIME)]
    steps = [line.strip(" ->") for line in plan if "Scan" in line or "Execution" in line]
    print(f"| One study's subjects at a time | {steps[-1]} | {'; '.join(steps[:-1])} |")
    aged.drop()
    feed.drop()


def aged_copy(ours: Trialhouse) -> Trialhouse:
    aged = Trialhouse("aged", copy_of=ours)
    *earlier, last = range(ROUNDS + 1, ROUNDS + EARLIER_DELIVERIES + 1)
    for file, as_of in map(resent, earlier):
        options = LoadOptions(as_of=datetime.fromisoformat(f"{as_of}T00:00Z"))
        load_files(aged.database, [file], options)
    aged.load(*resent(last))
    return aged


def feed_warehouse(studies: int) -> Trialhouse:
    feed, file = Trialhouse("feed"), home_dir() / "input" / "biologic_entity.csv"
    people = ([row[2], row[6]] for row in generate.dm_rows(range(studies)))
    feed.load(generate.write_csv(file, ["biologic_entity_id", "sex_cd"], people), day(0))
    feed.settle()
    return feed


def change_row(feed: Trialhouse, changed_at: str) -> float:
    file, columns = home_dir() / "input" / "biologic_entity.csv", ["biologic_entity_id", "race_cd"]
    row = ["STUDY-00000-0001", f"OTHER {changed_at}", changed_at]
    return feed.command("load", generate.write_csv(file, [*columns, "changed_at"], [row])).seconds


def scale(studies: int) -> None:
    """Ten times the subjects."""
    small, large = Trialhouse("trialhouse"), Trialhouse("large")
    few, many = (
        warehouse.command("load", dm_file(qty), "--as-of", day(0))
        for warehouse, qty in [(small, studies), (large, studies * 10)]
    )
    report("First load of ten times the subjects", many.seconds, the_first_load=few.seconds)
    print(f"| Its peak memory, dbt included | {many.peak_mb:.0f} MB | against {few.peak_mb:.0f} |")
    times = in_turns(CLOSE_ROUNDS, small=routine(small), large=routine(large))
    report("Routine load with them held", times["large"], the_routine_load=times["small"])
    large.drop()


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


def laboratory(studies: int) -> None:
    """A thousand laboratory rows for each study of the other parts, then the same with changes."""
    rounds = [laboratory_round(studies * 1000) for _ in range(ROUNDS)]
    for edition, work in enumerate(["laboratory rows, first load", "of them, with 1% changed"]):
        ours, theirs, added, by_stock, peak_mb = map(
            median, zip(*(each[edition] for each in rounds), strict=True)
        )
        report(f"{studies * 1000:,} {work}", ours, stock_dbt=theirs)
        pairs = ", ".join(f"{each[edition][0]:.1f} to {each[edition][1]:.1f} s" for each in rounds)
        print(f"| Each round | {pairs} | |")
        print(f"| Its bytes | {added / 1e6:.0f} MB | {added / by_stock:.2f} of stock dbt |")
        print(f"| Its peak memory, dbt included | {peak_mb:.0f} MB | |")


def laboratory_round(row_qty: int) -> list[tuple[float, ...]]:
    """For each of the two loads: our and stock dbt's seconds, the bytes of each, and our memory."""
    ours, stock, loads = Trialhouse("trialhouse"), StockSnapshot(), []
    ours.command("load", dm_file(1), "--as-of", day(0))
    for edition in range(2):
        file, before = lb_file(row_qty, edition), (ours.size(), stock.size())
        theirs = stock.load(file, day(edition))
        stock.settle()
        cost = ours.command("load", file, "--as-of", day(edition))
        ours.settle()
        added = ours.size() - before[0], stock.size() - before[1]
        loads.append((cost.seconds, theirs, *added, cost.peak_mb))
    counted = "select count(*), count({}) from {}"
    versions = ours.query(counted.format("valid_to_ts", "dimensional.study_observation_fact"))
    if versions != stock.query(counted.format("dbt_valid_to", "staging.lb_snapshot")):
        raise SystemExit("The contenders' versions differ.")
    stock.drop()
    return loads


def main() -> None:
    every = (compare, laboratory, memory, protocol, registry, roles, scale)
    parts = {part.__name__: part for part in every}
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
