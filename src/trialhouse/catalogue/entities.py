"""The datasets that can be landed, as the dbt project declares them."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from trialhouse.catalogue.deployment import deployed
from trialhouse.catalogue.project import project_dir, read_yaml
from trialhouse.catalogue.sources import (
    FEED,
    SOURCES,
    WHOLE_ROWS,
    Source,
    landing_table,
    source_named,
)

BUSINESS_DATES = ("effective_from_dt", "effective_to_dt")
LOCAL_ID = "local_id_ind"


@dataclass(frozen=True, eq=False)
class Dataset:
    """One landing table."""

    source: str
    name: str
    columns: tuple[str, ...]
    """What a file can fill, less the `study_id` that every landing table has."""
    study_column: str | None = None
    """The file's column that names the study, if there is one stream for each study."""
    required: tuple[str, ...] = ()
    """Columns that a file must have, and that no row may leave blank."""
    key: tuple[str, ...] = ()
    """Within a stream, two different rows for one key are refused."""
    identity: tuple[str, ...] = ()
    """What the shrink check counts by: the key, where there is one."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """What a blank stands for: `study_id`, or a literal."""
    has_local_ids: bool = False
    codes: Mapping[str, str] = field(default_factory=dict)
    """The columns that hold a code, and the code list of each."""
    dates: tuple[str, ...] = ()
    """The columns that the catalogue declares as `dtc`."""
    has_own_table: bool = True
    """False for an SDTM dataset that lands only among the whole datasets."""
    subject_column: str | None = "usubjid"
    """Of a dataset that is kept whole: the column by which an erasure finds a row."""

    @property
    def rules(self) -> Source:
        return source_named(self.source)

    @property
    def table(self) -> str:
        return landing_table(self.source, self.name) if self.has_own_table else WHOLE_ROWS

    @property
    def is_modelled(self) -> bool:
        """Whether it is kept whole and has columns too. Its `table` is then a view."""
        return self.has_own_table and self.rules.kept_whole

    @property
    def stored_table(self) -> str:
        return f"{self.table}_row" if self.is_modelled else self.table

    @property
    def is_feed(self) -> bool:
        return self.rules is FEED

    @property
    def is_document(self) -> bool:
        return self.columns == ("document",)

    @property
    def label(self) -> str:
        return self.rules.label(self.name)

    def spell(self, name: str) -> str:
        """A name as this source's users write it."""
        return self.rules.spell(name)


def read_variables() -> dict[str, Any]:
    """The project's variables in dbt_project.yml."""
    return dict(read_yaml(project_dir() / "dbt_project.yml")["vars"]["trialhouse"])


def read_seed_names() -> list[str]:
    return sorted(file.stem for file in (project_dir() / "seeds").rglob("*.csv"))


def read_seeded_codes() -> Iterator[tuple[str, str]]:
    """Each code of the seeds' files, after the name of its list."""
    for domain, seed in read_variables()["code_lists"].items():
        with (project_dir() / "seeds" / f"{seed}.csv").open(encoding="utf-8-sig") as file:
            yield from ((domain, row["cd"]) for row in csv.DictReader(file) if row["cd"])


def read_entities() -> dict[str, dict[str, Any]]:
    """The catalogue, with the columns of `trialhouse_columns`."""
    if deployed().is_hosted and deployed().catalogue:
        return dict(deployed().catalogue)
    entities = dict(read_variables()["entities"])
    extras = deployed().setting("trialhouse_columns")
    # Any other shape is for dbt to refuse.
    for name, columns in extras.items() if isinstance(extras, dict) else ():
        if name in entities and isinstance(columns, dict):
            own = entities[name].get("columns", {})
            entities[name] = entities[name] | {"columns": own | columns}
    return entities


def read_datasets() -> dict[tuple[str, str], Dataset]:
    """Every dataset, by its source and name."""
    datasets = [_feed(name, entity) for name, entity in read_entities().items()]
    for source in SOURCES.values():
        if source is not FEED:
            datasets += _declared(source.name)
    return {(dataset.source, dataset.name): dataset for dataset in datasets}


def _feed(name: str, entity: Mapping[str, Any]) -> Dataset:
    key = tuple(column for column in entity["key"] if column != "study_id")
    defaults = entity.get("default", {})
    optional = {*entity.get("blank", ()), *defaults}
    return Dataset(
        source=FEED.name,
        name=name,
        columns=(*key, *entity.get("columns", ()), *BUSINESS_DATES),
        study_column=FEED.study_column if "study_id" in entity["key"] else None,
        required=tuple(column for column in key if column not in optional),
        key=key or ("study_id",),
        identity=key or ("study_id",),
        defaults=defaults,
        codes=_codes(entity),
        dates=tuple(
            column
            for column, declared in entity.get("columns", {}).items()
            if (declared.get("kind") if isinstance(declared, dict) else declared) == "dtc"
        ),
    )


def _codes(entity: Mapping[str, Any]) -> dict[str, str]:
    codes = {"relationship_type_cd": "relationship_type"} if "ends" in entity else {}
    for column, facts in entity.get("columns", {}).items():
        if isinstance(facts, dict) and "codes" in facts:
            codes[column] = facts["codes"]
    return codes


def _declared(source: str) -> Iterator[Dataset]:
    path = project_dir() / "models" / "staging" / source / f"_{source}__sources.yml"
    for table in read_yaml(path)["sources"][0]["tables"]:
        meta = table.get("config", {}).get("meta", {})
        columns = [column["name"] for column in table["columns"]]
        yield Dataset(
            source=source,
            name=table["name"],
            columns=tuple(column for column in columns if column != LOCAL_ID),
            study_column=SOURCES[source].study_column,
            required=tuple(meta.get("required", ())),
            key=tuple(meta.get("key", ())),
            identity=tuple(meta.get("identity") or meta.get("key", ())),
            has_local_ids=LOCAL_ID in columns,
        )
