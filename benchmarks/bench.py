"""Times trialhouse against stock dbt, SQLMesh, dlt and the floor, as a Markdown table."""

import argparse
import os
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import median

import generate
from contenders import Contender, PlainDbt, SqlMesh, StockDbt, Trialhouse, floor
from laboratory import LARGE_STUDY, SMALL_STUDY, Dlt, StockSnapshot, lb_file, subject_files

from trialhouse.catalogue.project import home_dir
from trialhouse.landing.load import LoadOptions, load_files
from trialhouse.postgres.database import private_server

ROUNDS = 3
CLOSE_ROUNDS = 7  # For times that differ by less than the noise.
EARLIER_DELIVERIES = 200
STUDIES = (LARGE_STUDY, SMALL_STUDY)

Figures = dict[str, float]
"""One for each contender."""

Work = Callable[[int], float]
"""Takes the number of the round, and returns its seconds."""

_STUDY_AT_A_TIME = """
    explain (analyze, costs off, timing off)
    select * from dimensional.study_subject_dimension
    where study_id = 'STUDY-00001' and valid_from_ts <= '2024-01-03'
        and (valid_to_ts is null or valid_to_ts > '2024-01-03')"""

_LAST_DELIVERY = "select max(load_info_sk) from landing.delivery where study_id = '{study}'"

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


def medians(rounds: Sequence[Figures]) -> Figures:
    return {name: median(each[name] for each in rounds) for name in rounds[0]}


def report_rounds(work: str, rounds: Sequence[Figures], **others: float) -> None:
    times = medians(rounds)
    report(work, times.pop("ours"), **times, **others)
    pairs = ", ".join(f"{each['ours']:.1f} to {each['stock_dbt']:.1f} s" for each in rounds)
    print(f"| Each round, to stock dbt | {pairs} | |", flush=True)


def settled_load(contender: Contender, file: Path, as_of: str) -> float:
    seconds = contender.load(file, as_of)
    contender.settle()
    return seconds


def dm_file(studies: int, edition: int = 0, first: int = 0) -> Path:
    """An edition changes the studies of a routine load, and no others."""
    path = home_dir() / "input" / f"{first}-{studies}-{edition}" / "dm.csv"
    if not path.exists():
        rows = generate.dm_rows(range(first, first + studies), edition)
        generate.write_csv(path, generate.DM_COLUMNS, rows)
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
    return medians([{name: work(turn) for name, work in works.items()} for turn in range(rounds)])


def compare(studies: int) -> None:
    """Each night's work with subjects, against the others."""
    rounds = []
    for _ in range(ROUNDS):
        ours, stock, sqlmesh = Trialhouse("trialhouse"), StockDbt(), SqlMesh()
        contenders = {"stock_dbt": stock, "SQLMesh": sqlmesh, "ours": ours}
        rounds.append(load_into_each(contenders, dm_file(studies), day(0)))
    size = ours.size()
    report_rounds("First load", rounds, the_floor=floor(ours, dm_file(studies), day(0)))
    print(f"| Its peak memory, dbt included | {ours.peak_mb:.0f} MB | |")
    print(f"| Bytes per subject | {size // (studies * generate.SUBJECTS_PER_STUDY)} | |")

    contenders["plain"] = PlainDbt("plain", copy_of=ours)
    later = in_turns(ROUNDS, **{name: routine(each) for name, each in contenders.items()})
    must_agree(*contenders.values())
    report("Routine load through plain `dbt run`", later.pop("plain"), stock_dbt=later["stock_dbt"])
    report("Routine load", later.pop("ours"), **later, the_floor=floor(ours, *resent(ROUNDS)))
    for name in ("plain", "SQLMesh"):
        contenders.pop(name).drop()

    editions, tenth = range(ROUNDS + 1, 2 * ROUNDS + 1), studies // 10
    rounds = [load_into_each(contenders, dm_file(studies, each), day(each)) for each in editions]
    report_rounds("All studies sent again, 20 of them with changes", rounds)
    files = [dm_file(tenth, first=studies + turn * tenth) for turn in range(ROUNDS)]
    rounds = [load_into_each(contenders, file, day(editions.stop)) for file in files]
    must_agree(ours, stock)
    report_rounds("A tenth more subjects", rounds)
    stock.drop()


def load_into_each(contenders: dict[str, Contender], file: Path, as_of: str) -> Figures:
    return {name: settled_load(each, file, as_of) for name, each in contenders.items()}


def must_agree(*contenders: Contender) -> None:
    if len({each.current_rows() for each in contenders}) > 1:
        raise SystemExit("The contenders' current rows differ.")


def late(studies: int) -> None:
    """Loads after a long past, and change rows, against our own routine load."""
    ours = Trialhouse("trialhouse")
    ours.load(dm_file(studies), day(0))
    aged, feed = aged_copy(ours), feed_warehouse(studies)
    times = in_turns(
        CLOSE_ROUNDS,
        routine=routine(ours),
        aged=routine(aged, EARLIER_DELIVERIES + 1),
        change=lambda turn: change_row(feed, day(turn + 1)),
        late=lambda turn: change_row(feed, day(-turn - 1)),
    )
    for name, work in {
        "aged": f"Routine load after {EARLIER_DELIVERIES} earlier ones",
        "change": "One change row into a feed",
        "late": "The same, dated before the feed's full delivery",
    }.items():
        report(work, times[name], the_routine_load=times["routine"])
    plan = [line for (line,) in aged.query(_STUDY_AT_A_TIME)]
    steps = [line.strip(" ->") for line in plan if "Scan" in line or "Execution" in line]
    print(f"| One study's subjects at a time | {steps[-1]} | {'; '.join(steps[:-1])} |")
    aged.drop()
    feed.drop()


def aged_copy(ours: Trialhouse) -> Trialhouse:
    aged = Trialhouse("aged", copy_of=ours)
    *earlier, last = range(1, EARLIER_DELIVERIES + 1)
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
        times, added, peak_mb = zip(*(each[edition] for each in rounds), strict=True)
        report_rounds(f"{studies * 1000:,} {work}", times)
        ours, stock = (medians(added)[name] for name in ("ours", "stock_dbt"))
        print(f"| Its bytes | {ours / 1e6:.0f} MB | {ours / stock:.2f} of stock dbt |")
        print(f"| Its peak memory, dbt included | {median(peak_mb):.0f} MB | |")


def laboratory_round(row_qty: int) -> list[tuple[Figures, Figures, float]]:
    """For each of the two loads: the contenders' seconds, the bytes that they add, our memory."""
    ours, loads = Trialhouse("trialhouse"), []
    ours.load(dm_file(1), day(0))
    contenders = {"stock_dbt": StockSnapshot(), "dlt": Dlt(), "ours": ours}
    for edition in range(2):
        times, added = {}, {}
        for name, contender in contenders.items():
            before = contender.size()
            times[name] = settled_load(contender, lb_file(row_qty, edition), day(edition))
            added[name] = contender.size() - before
        loads.append((times, added, ours.peak_mb))
    if len({each.laboratory_versions() for each in contenders.values()}) > 1:
        raise SystemExit("The contenders' versions differ.")
    for contender in contenders.values():
        contender.drop()
    return loads


def questions(studies: int) -> None:
    """A study with the laboratory rows above, or ten times as many, beside a small study."""
    few, many = (questions_round(studies * qty) for qty in (1000, 10_000))
    for work, seconds in many.items():
        report(work, seconds, a_tenth_of_the_rows=few[work])


def questions_round(row_qty: int) -> dict[str, float]:
    ours, times = Trialhouse("trialhouse"), {}
    for study, qty in {SMALL_STUDY: 20_000, LARGE_STUDY: row_qty}.items():
        settled_load(ours, subject_files(qty, study), day(0))
        for edition, work in enumerate(["First load", "Sent again with 1% changed"]):
            seconds = settled_load(ours, lb_file(qty, edition, study), day(edition))
            if study == LARGE_STUDY:
                times[work] = seconds
                print(f"| {work}, {qty:,} rows | peak memory {ours.peak_mb:.0f} MB | |")
    page = home_dir() / "report.html"
    ((resent_sk,),) = ours.query(_LAST_DELIVERY.format(study=SMALL_STUDY))
    commands = [
        *([name, study] for name in ("compare", "safety", "sites") for study in STUDIES),
        *(["report", study, "--output", page] for study in STUDIES),
        ["dbt", "test"],
        ["withdraw", str(resent_sk), "--reason", "bench"],
        ["erase", f"{SMALL_STUDY}-000001", "--reason", "bench", "--yes"],
    ]
    for command in commands:
        name = "withdraw" if command[0] == "withdraw" else " ".join(command[:2])
        times[f"`{name}`"] = ours.command(*command).seconds
    ours.drop()
    return times


def main() -> None:
    every = (compare, laboratory, late, memory, protocol, questions, registry, roles, scale)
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
