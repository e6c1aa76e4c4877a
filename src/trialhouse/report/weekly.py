"""A study's weekly answers, arranged for the page: safety, visits, sites, and what is new."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

from trialhouse.answers import sites, studies, visits
from trialhouse.answers.comparison import Comparison, Summary
from trialhouse.answers.reader import Reader, Row
from trialhouse.answers.safety import Line, Safety, by_line
from trialhouse.report.scope import Scope

LISTED = 20
"""Of a kind of change, so many are listed. More are only counted."""
# These come and go with an arm, a subject or a study's support, whose change says it all.
_IMPLIED = ("arm_study_protocol", "biologic_entity_study_subject", "trial_resource")


@dataclass(frozen=True)
class SafetyTable:
    why_none: str | None
    lines: dict[Line, dict[str, Row]]
    notes: list[str]

    def of_kind(self, *kinds: str) -> dict[Line, dict[str, Row]]:
        return {line: cells for line, cells in self.lines.items() if line[0] in kinds}

    def commonest(self, most: int) -> dict[Line, dict[str, Row]]:
        terms = self.of_kind("TERM").items()
        return dict(sorted(terms, key=lambda term: -term[1]["(all)"]["subject_qty"])[:most])


@dataclass(frozen=True)
class VisitTable:
    rows: list[Row]
    notes: list[str]

    def total(self) -> Counter[str]:
        return _by_status(self.rows)

    def statuses(self) -> list[str]:
        """Those that have a column."""
        total = self.total()
        return [s for s in visits.STATUSES if total[s] or s not in ("UPCOMING", "UNKNOWN")]

    def counts(self) -> dict[str, Counter[str]]:
        return {name: _by_status(own) for name, own in visits.by_visit(self.rows).items()}

    def assumed_days(self) -> int | None:
        """The window of the visits to which no protocol gives one."""
        windows = (
            visits.window_of(row) for row in self.rows if row["window_source_cd"] == "OPTION"
        )
        return next((window[1] for window in windows if window), None)

    def to_chase(self) -> list[Row]:
        """The overdue visits and then the missed ones, the latest first."""
        owed = (row for row in self.rows if row["status_cd"] in ("OVERDUE", "MISSED"))
        return sorted(owed, key=lambda row: (row["status_cd"], str(row["planned_dt"] or "")))[::-1]


def _by_status(rows: list[Row]) -> Counter[str]:
    return Counter(row["status_cd"] for row in rows)


@dataclass(frozen=True)
class SiteTable:
    rows: list[Row]
    total: Row
    marks: list[sites.Mark]
    notes: list[str]


@dataclass(frozen=True)
class News:
    start: datetime
    """The last transfer but one."""
    datasets: Summary
    safety: list[Row]
    things: dict[tuple[str, str], list[list[Row]]]
    """What no dataset tells. By entity and `change_cd`, each key's rows of `reporting.change`."""


@dataclass(frozen=True)
class Weekly:
    news: News | None
    """None while there has been only one transfer."""
    safety: SafetyTable | None = None
    visits: VisitTable | None = None
    sites: SiteTable | None = None


def gather_weekly(reader: Reader, study: str, scope: Scope, *, has_subjects: bool) -> Weekly:
    safety = Safety(reader, study, scope.as_of, scope.cut) if reader.has_datasets else None
    news = _news(Comparison.of(reader, study, None, scope.as_of), safety)
    if safety is None or not has_subjects:
        return Weekly(news)
    judged = visits.visits(reader, study, scope.as_of, scope.cut, scope.window).rows
    compared = sites.sites(reader, study, scope.as_of, scope.cut, scope.window).rows
    return Weekly(
        news,
        SafetyTable(safety.why_no_table(), by_line(safety.table().rows), safety.notes()),
        VisitTable(judged, visits.notes(reader, study, scope.as_of, judged)),
        SiteTable(
            compared,
            sites.total(compared) if compared else {},
            list(sites.marks(compared)),
            sites.notes(compared),
        ),
    )


def _news(comparison: Comparison, safety: Safety | None) -> News | None:
    reader, study, start = comparison.reader, comparison.study, comparison.start
    if start is None:
        return None
    things: dict[tuple[str, str], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in studies.changes(reader, study, start, comparison.end).rows:
        is_implied = row["entity_nm"] in _IMPLIED and row["change_cd"] != "CHANGED"
        if row["source_cd"] != "sdtm" and not is_implied:
            things[row["entity_nm"], row["change_cd"]][str(row["key_json"])].append(row)
    return News(
        start=start,
        datasets=comparison.summary(LISTED) if reader.has_datasets else Summary([], []),
        safety=safety.changes(start).rows if safety else [],
        things={kind: list(keys.values()) for kind, keys in things.items()},
    )
