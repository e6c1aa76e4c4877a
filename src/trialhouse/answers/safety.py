"""A study's safety table, and what its reader should know about the data behind it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from trialhouse.answers.reader import Answer, Reader, Row, bytewise
from trialhouse.answers.studies import OF_STUDY, is_blinded

HEADLINES = {
    "DOSED": "Dosed",
    "ANY_EVENT": "With an emergent event",
    "SERIOUS": "With a serious one",
    "DEATH": "Died",
}
UNCODED = "(not coded)"
CHANGE_KINDS = ("NEW", "WORSE", "GONE", "CHANGED")

_OF_OWN_STUDY = f"{OF_STUDY} and tenant_sk = %(tenant_sk)s"
# Body systems are in order of name, and their terms the commonest first.
_TABLE = f"""
    select * from $reporting.safety(%(as_of)s, %(cut)s)
    where {OF_STUDY} and grouping_cd in (%(grouping)s, 'ALL')
    order by
        array_position(cast(%(headlines)s as text[]), line_cd),
        line_cd = 'SERIOUS_TERM', body_system_nm collate "C",
        max(subject_qty) over (partition by line_cd, body_system_nm, term_cd) desc,
        line_cd, term_cd collate "C", grouping_cd = 'ALL', arm_cd collate "C"
"""
_CHANGES = f"""
    select
        tenant_cd, study_id, change_cd, about_cd, subject_id, site_id, arm_cd, actual_arm_cd,
        term_cd, body_system_nm, start_dtc, severity_cd, serious_ind, fatal_ind, emergent_ind,
        seq_txt, study_observation_sk, detail_txt
    from $reporting.safety_change(%(as_of)s, %(cut)s, %(since)s)
    where {_OF_OWN_STUDY}
    order by
        array_position(cast(%(kinds)s as text[]), change_cd),
        {bytewise("subject_id nulls first, about_cd, start_dtc nulls first, term_cd nulls first")},
        study_observation_sk
"""
_AS_OF = "coalesce(cast(%(as_of)s as timestamp), 'infinity')"
_OF_TENANT = "inner join $atomic.tenant using (tenant_sk)"
_SENT = f"""
    select distinct on (dataset_nm) dataset_nm, bool_or(empty_ind = 0) as has_rows
    from $atomic.dataset_part {_OF_TENANT}
    where {OF_STUDY} and as_of_ts <= {_AS_OF}
    group by dataset_nm, as_of_ts
    order by dataset_nm, as_of_ts desc
"""
_ANY_RECORD = f"""
    select 1 from $dimensional.study_observation_fact {_OF_TENANT}
    where {OF_STUDY} and dataset_nm = 'AE'
        and valid_from_ts <= {_AS_OF} and (valid_to_ts is null or valid_to_ts > {_AS_OF})
    limit 1
"""


@dataclass(frozen=True)
class Safety:
    """One study, as the sources told it at `as_of`, up to the day `cut`."""

    reader: Reader
    study: str
    as_of: datetime | None = None
    cut: date | None = None

    def __post_init__(self) -> None:
        self.reader.require_datasets()

    def table(self, grouping: str = "ARM") -> Answer:
        """Rows of `reporting.safety` in reading order: each line's arms, then `ALL`.

        `grouping` is `ARM` or `ACTUAL_ARM`. A blinded role gets `ALL` alone.
        """
        grouping = "ALL" if self.is_blinded else grouping
        return self._ask(_TABLE, grouping=grouping, headlines=list(HEADLINES))

    def changes(self, since: datetime | None) -> Answer:
        """The events, first doses, deaths and arms that have moved the table since that time."""
        return self._ask(_CHANGES, since=since, kinds=list(CHANGE_KINDS))

    @cached_property
    def events(self) -> list[Row]:
        return self._rows_of(
            "adverse_event",
            "emergent_ind, dosed_ind, inferred_ind, stated_serious_ind, serious_criteria_txt,"
            " fatal_ind",
        )

    @cached_property
    def subjects(self) -> list[Row]:
        return self._rows_of("subject_safety", "dosed_ind, dose_source_cd, death_ind, inferred_ind")

    @cached_property
    def is_blinded(self) -> bool:
        return is_blinded(self.reader)

    def why_no_table(self) -> str | None:
        """A sentence to show in place of the table, where its zeros would mislead."""
        then = " by then" if self.as_of or self.cut else ""
        if "AE" not in self._sent:
            return (
                f"No AE dataset of {self.study} was delivered{' by then' if self.as_of else ''}, "
                "so its adverse events are not known."
                + " SEND has none: its clinical signs are in CL."
                * ("TX" in self._sent)
            )
        if not self.events and self._sent["AE"] and not self._ask(_ANY_RECORD).rows:
            return (
                f"The adverse events of {self.study} are not known: its AE has no AETERM"
                f"{', or is hidden from this role' if self.is_blinded else ''}."
            )
        if not self.events:
            return f"The AE dataset of {self.study} records no adverse event{then}."
        if not any(subject["dosed_ind"] for subject in self.subjects):
            return f"No subject of {self.study} is known to have been dosed{then}."
        return None

    def notes(self) -> list[str]:
        """What the table leaves out or takes for granted, each with how often."""
        notes = [*self._notes_on_subjects(), *self._notes_on_events()]
        return [f"{what}: {number:,}.{more}" for what, number, more in notes if number]

    def _notes_on_subjects(self) -> Iterator[tuple[str, int, str]]:
        dosed = [subject for subject in self.subjects if subject["dosed_ind"]]
        sources = [subject["dose_source_cd"] for subject in self.subjects]
        if self.is_blinded and "EX" in self._sent:
            yield (
                "Subjects with no RFXSTDTC",
                len(sources) - sources.count("RFXSTDTC"),
                " This role cannot look for their doses in EX, so the unblinded totals may differ.",
            )
        yield (
            "Taken as dosed from RFSTDTC alone",
            sum(subject["dose_source_cd"] == "RFSTDTC" for subject in dosed),
            " The unblinded totals may differ." * (self.is_blinded and "EX" not in self._sent),
        )
        yield (
            "Dosed by EX, but missing from DM",
            sum(subject["inferred_ind"] for subject in dosed),
            " They are counted with no arm.",
        )
        yield (
            "Deaths of subjects not known to be dosed",
            sum(subject["death_ind"] > subject["dosed_ind"] for subject in self.subjects),
            " They are left out.",
        )

    def _notes_on_events(self) -> Iterator[tuple[str, int, str]]:
        counted = [event for event in self.events if event["emergent_ind"]]
        undosed = [event for event in self.events if not event["dosed_ind"]]
        strangers = sum(event["inferred_ind"] for event in undosed)
        left_out = " They are left out."
        yield (
            "Events before the first dose",
            len(self.events) - len(counted) - len(undosed),
            left_out,
        )
        yield "Events of subjects not known to be dosed", len(undosed) - strangers, left_out
        yield "Events of subjects that DM lacks", strangers, left_out
        yield (
            "Emergent events that are fatal or meet a criterion of seriousness, though AESER is N",
            sum(
                event["stated_serious_ind"] == 0
                and bool(event["serious_criteria_txt"] or event["fatal_ind"])
                for event in counted
            ),
            " They do not count as serious.",
        )
        yield (
            "Emergent events with no AESER",
            sum(event["stated_serious_ind"] is None for event in counted),
            " They count as serious only if they are fatal or meet a criterion.",
        )

    @cached_property
    def _sent(self) -> dict[str, bool]:
        """Each dataset delivered by then, and whether its newest delivery has a row."""
        return {row["dataset_nm"]: row["has_rows"] for row in self._ask(_SENT).rows}

    def _rows_of(self, answer: str, columns: str) -> list[Row]:
        query = (
            f"select {columns} from $reporting.{answer}(%(as_of)s, %(cut)s) where {_OF_OWN_STUDY}"
        )
        return self._ask(query).rows

    def _ask(self, query: str, **more: object) -> Answer:
        return self.reader.ask(query, study=self.study, as_of=self.as_of, cut=self.cut, **more)


Line = tuple[str, str | None, str | None]


def by_line(table: Iterable[Row]) -> dict[Line, dict[str, Row]]:
    """The cells of each `line_cd`, body system and term, under their columns' headings."""
    lines: dict[Line, dict[str, Row]] = {}
    for cell in table:
        heading = "(all)" if cell["grouping_cd"] == "ALL" else cell["arm_cd"] or "(none)"
        line = cell["line_cd"], cell["body_system_nm"], cell["term_cd"]
        lines.setdefault(line, {})[heading] = cell
    return lines


def name_of(line: Line) -> str:
    kind, body_system, term = line
    return HEADLINES.get(kind) or (
        body_system or UNCODED if kind == "BODY_SYSTEM" else term or "(no term)"
    )
