"""Add up an answer's counts over some of its columns."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from trialhouse.answers.reader import Row


def totals(rows: Iterable[Row], *by: str) -> dict[tuple[Any, ...], Counter[str]]:
    """For each value of `by`, the sum of every `_qty` column. Sorted, with NULLs last."""
    sums: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    for row in rows:
        counts = {name.removesuffix("_qty"): row[name] for name in row if name.endswith("_qty")}
        sums[tuple(row[name] for name in by)].update(counts)
    return dict(sorted(sums.items(), key=lambda item: [(part is None, part) for part in item[0]]))


def grand_total(rows: Iterable[Row]) -> Counter[str]:
    return totals(rows).get((), Counter())


def discontinuations(disposition: Iterable[Row]) -> list[tuple[str, int]]:
    """Each reason for leaving early with its number of subjects, the commonest first."""
    reasons = totals((r for r in disposition if r["status_cd"] == "DISCONTINUED"), "reason_cd")
    counts = {reason or "(no reason given)": sums["subject"] for (reason,), sums in reasons.items()}
    return Counter(counts).most_common()
