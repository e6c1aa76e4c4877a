"""The parts of the benchmark that load subjects."""

from datetime import datetime
from pathlib import Path
from statistics import median

import generate
from contenders import Contender, PlainDbt, SqlMesh, StockDbt, Trialhouse, floor
from timing import (
    CLOSE_ROUNDS,
    ROUNDS,
    Work,
    day,
    in_turns,
    load_into_each,
    report,
    report_rounds,
)

from trialhouse.catalogue.project import home_dir
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions

EARLIER_DELIVERIES = 200

_STUDY_AT_A_TIME = """
    explain (analyze, costs off, timing off)
    select * from dimensional.study_subject_dimension
    where study_id = 'STUDY-00001' and valid_from_ts <= '2024-01-03'
        and (valid_to_ts is null or valid_to_ts > '2024-01-03')"""


def dm_file(studies: int, edition: int = 0, first: int = 0) -> Path:
    """An edition changes the studies of a routine load, and no others."""
    path = home_dir() / "input" / f"{first}-{studies}-{edition}" / "dm.csv"
    if not path.exists():
        rows = generate.dm_rows(range(first, first + studies), edition)
        generate.write_csv(path, generate.DM_COLUMNS, rows)
    return path


def resent(edition: int) -> tuple[Path, str]:
    return dm_file(generate.RESENT_STUDIES, edition), day(edition)


def routine(contender: Contender, first_edition: int = 1) -> Work:
    contender.settle()
    return lambda turn: contender.load(*resent(first_edition + turn))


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
    for question in (["history", "STUDY-00001-0001"], ["changes", "STUDY-00001"]):
        seconds = median(aged.command(*question).seconds for _ in range(ROUNDS))
        print(f"| `{question[0]}`, after those loads | {seconds:.1f} s | |")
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
