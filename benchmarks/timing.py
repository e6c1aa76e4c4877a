"""Rounds, medians, and the rows of the Markdown table."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from contenders import Contender

ROUNDS = 3

CLOSE_ROUNDS = 7  # For times that differ by less than the noise.

Figures = dict[str, float]
"""One for each contender."""

Work = Callable[[int], float]
"""Takes the number of the round, and returns its seconds."""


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


def day(edition: int) -> str:
    return (date(2024, 1, 2) + timedelta(edition)).isoformat()


def in_turns(rounds: int, **works: Work) -> dict[str, float]:
    """The median time of each. They take turns, so that a slow minute hits all alike."""
    return medians([{name: work(turn) for name, work in works.items()} for turn in range(rounds)])


def load_into_each(contenders: dict[str, Contender], file: Path, as_of: str) -> Figures:
    return {name: settled_load(each, file, as_of) for name, each in contenders.items()}
