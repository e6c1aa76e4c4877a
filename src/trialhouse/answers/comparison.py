"""What differs in a study's datasets between two source times."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from trialhouse.answers.near_matches import unknown
from trialhouse.answers.reader import Answer, Reader, Row, bytewise
from trialhouse.answers.studies import OF_STUDY, check_study, is_blinded
from trialhouse.catalogue.entities import read_datasets
from trialhouse.errors import TrialhouseError

_START = "coalesce(cast(%(start)s as timestamp), '-infinity')"
_END = "coalesce(cast(%(end)s as timestamp), 'infinity')"
_WANTED = f"""
    {OF_STUDY} and tenant_sk = %(tenant_sk)s
    and (cast(%(dataset)s as text) is null or dataset_nm = %(dataset)s)
"""
_CHANGES = f"$reporting.dataset_change({_START}, {_END}) where {_WANTED}"
_PARTS = f"$atomic.dataset_part inner join $atomic.tenant using (tenant_sk) where {_WANTED}"
_IN_ORDER = bytewise("key_txt, old_seq_txt, new_seq_txt, study_observation_sk")

_LAST_TRANSFER_BUT_ONE = f"""
    select distinct as_of_ts from $atomic.load_info
    where tenant_sk = %(tenant_sk)s and coalesce(study_id, '') = %(study)s
        and status_cd = 'in force' and reason_txt is null and as_of_ts <= {_END}
    order by as_of_ts desc offset 1 limit 1
"""
_VARIABLES = f"""
    select dataset_nm, column_nm, bool_or(as_of_ts = new_ts) as is_new
    from (
        select
            dataset_nm, as_of_ts, unnest(variable_nms) as column_nm,
            max(as_of_ts) filter (where as_of_ts <= {_START}) over dataset as old_ts,
            max(as_of_ts) filter (where as_of_ts <= {_END}) over dataset as new_ts
        from {_PARTS}
        window dataset as (partition by dataset_nm)
    ) as sent
    where as_of_ts in (old_ts, new_ts) and old_ts <> new_ts
    group by dataset_nm, column_nm
    having count(distinct as_of_ts) = 1
    order by {bytewise("dataset_nm, column_nm")}
"""
_SAMPLE = f"""
    select * from (
        select
            dataset_nm, change_cd, column_nm, key_txt, old_value_txt, new_value_txt,
            count(*) over kind as kind_qty,
            row_number() over (kind order by {_IN_ORDER}) as place_num
        from {_CHANGES} and dataset_nm <> all(cast(%(counted)s as text[]))
        window kind as (partition by dataset_nm, change_cd, column_nm)
    ) as numbered
    where place_num = 1 or (
        kind_qty <= coalesce(cast(%(most)s as bigint), kind_qty)
        and concat(dataset_nm, '.', column_nm) <> all(cast(%(left_out)s as text[]))
    )
    order by {bytewise("dataset_nm, change_cd, column_nm")}, place_num
"""
_GROWTH = f"""
    select dataset_nm, sum(case when valid_from_ts > {_START} then 1 else -1 end) as growth_qty
    from $atomic.study_observation
    where tenant_sk = %(tenant_sk)s
        and study_id = %(study)s and (cast(%(dataset)s as text) is null or dataset_nm = %(dataset)s)
        and (
            valid_from_ts <= {_START} and valid_to_ts > {_START} and valid_to_ts <= {_END}
            or valid_from_ts > {_START} and valid_from_ts <= {_END}
            and (valid_to_ts is null or valid_to_ts > {_END})
        )
    group by dataset_nm
"""
# All records of a dataset that was first delivered in the span are added, so counting them will do.
_LARGE_NEW_DATASETS = f"""
    select
        dataset_nm, 'ADDED' as change_cd, null as column_nm, growth_qty as kind_qty, 1 as place_num
    from ({_GROWTH}) as growth
    where growth_qty > cast(%(most)s as bigint)
        and dataset_nm not in (select dataset_nm from {_PARTS} and as_of_ts <= {_START})
"""
_ANY_CHANGE = f"""
    select 1 from {_CHANGES}
        and concat(dataset_nm, '.', column_nm) <> all(cast(%(known)s as text[]))
    limit 1
"""


@dataclass(frozen=True)
class Summary:
    variables: list[Row]
    """Those that a dataset has at one end only, with `is_new`."""
    changes: list[Row]
    """Each with its kind's `kind_qty` and its `place_num` there. Of some kinds, only the first."""

    def of_records(self) -> list[Row]:
        """The changes, less the cells of the variables that came or went."""
        whole = {(row["dataset_nm"], row["column_nm"]) for row in self.variables}
        return [row for row in self.changes if (row["dataset_nm"], row["column_nm"]) not in whole]

    def counts(self) -> dict[str, dict[str, dict[str, int]]]:
        """Those, by dataset, `change_cd` and variable."""
        counts: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
        for row in self.of_records():
            counts[row["dataset_nm"]][row["change_cd"]][row["column_nm"]] = row["kind_qty"]
        return counts


@dataclass(frozen=True)
class Comparison:
    reader: Reader
    study: str
    start: datetime | None
    """None is before the first delivery."""
    end: datetime | None
    dataset: str | None = None

    @classmethod
    def of(cls, reader: Reader, study: str, start: datetime | None, end: datetime | None) -> Self:
        """With no start, it begins where the view does."""
        if start is None:
            start = next(iter(reader.values(_LAST_TRANSFER_BUT_ONE, study=study, end=end)), None)
        return cls(reader, study, start, end)

    def checked(self, dataset: str | None) -> Self:
        """Narrowed to one dataset, if one is named. Refuses what is not there."""
        self.reader.require_datasets()
        if not self._is_built():
            raise TrialhouseError(
                "The view of the datasets' changes is missing. Run `trialhouse dbt build`."
            )
        known = [
            row["dataset_nm"] for row in self._ask(f"select distinct dataset_nm from {_PARTS}")
        ]
        if not known:
            check_study(self.reader, self.study)
            raise TrialhouseError(
                f"Study {self.study!r} has no SDTM or SEND datasets. `trialhouse changes` compares "
                "what other sources say of it."
            )
        if dataset is not None and dataset.upper() not in known:
            raise unknown(f"Study {self.study!r} has no dataset {dataset!r}.", dataset, known)
        return replace(self, dataset=dataset and dataset.upper())

    def every_row(self) -> Answer:
        order = ", ".join([bytewise("dataset_nm"), _IN_ORDER, bytewise("change_cd, column_nm")])
        return self.reader.ask(f"select * from {_CHANGES} order by {order}", **self._parameters())

    def variables(self) -> list[Row]:
        """Those that a dataset has at one end only, with `is_new`."""
        return self._ask(_VARIABLES)

    def summary(self, most: int | None) -> Summary:
        """It lists the kinds that have at most so many changes, but no new or dropped variable."""
        variables = self.variables()
        left_out = [f"{row['dataset_nm']}.{row['column_nm']}" for row in variables]
        changes = self._ask(_LARGE_NEW_DATASETS, most=most)
        counted = [row["dataset_nm"] for row in changes]
        changes += self._ask(_SAMPLE, most=most, left_out=left_out, counted=counted)
        changes.sort(key=lambda row: row["dataset_nm"])
        if self.is_blinded():
            seen = {(row["dataset_nm"], row["column_nm"]) for row in changes}
            variables = [row for row in variables if (row["dataset_nm"], row["column_nm"]) in seen]
        return Summary(variables, changes)

    def has_changes(self, *, beyond_model: bool) -> bool:
        """With `beyond_model`, only in datasets and variables that `changes` does not read."""
        if not self._is_built():
            return False
        known = [
            f"{dataset.name}.{column}".upper()
            for dataset in read_datasets().values()
            if beyond_model and dataset.rules.kept_whole
            for column in ("", *dataset.columns)
        ]
        # A dataset that grew or shrank need not be compared to know.
        growth = self._ask(_GROWTH)
        if any(row["growth_qty"] and f"{row['dataset_nm']}." not in known for row in growth):
            return True
        return bool(growth and self._ask(_ANY_CHANGE, known=known))

    def has_new_versions(self) -> bool:
        return self._is_built() and bool(self._ask(_GROWTH))

    def is_blinded(self) -> bool:
        return is_blinded(self.reader)

    def _is_built(self) -> bool:
        return self.reader.can_read("$reporting.dataset_change")

    def _parameters(self) -> dict[str, object]:
        return {"study": self.study, "start": self.start, "end": self.end, "dataset": self.dataset}

    def _ask(self, query: str, **more: object) -> list[Row]:
        return self.reader.ask(query, **self._parameters(), **more).rows
