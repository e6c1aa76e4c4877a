"""The parts of the benchmark that load laboratory rows."""

from statistics import median

from contenders import Trialhouse
from laboratory import LARGE_STUDY, SMALL_STUDY, Dlt, StockSnapshot, lb_file, subject_files
from subject_parts import dm_file
from timing import (
    ROUNDS,
    Figures,
    day,
    medians,
    report,
    report_rounds,
    settled_load,
)

from trialhouse.catalogue.project import home_dir

STUDIES = (LARGE_STUDY, SMALL_STUDY)

_LAST_DELIVERY = "select max(load_info_sk) from landing.delivery where study_id = '{study}'"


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
