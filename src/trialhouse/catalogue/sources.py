"""All that Python knows of each source of files.

A source's datasets and their columns are in `models/staging/<name>/_<name>__sources.yml`, and the
feeds' are in the catalogue. A source of documents has a reader of its own name in `readers/`.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field

WHOLE_ROWS = "dataset_block"
"""The landing table of the datasets that are kept whole."""


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    """Its `source_cd`, its dbt source, and the start of its landing tables' names."""
    remedy: str = ""
    """What to send, for a user whose input held nothing. `{datasets}` lists them."""
    in_capitals: bool = False
    """Whether its users write the names of datasets and variables so."""

    # How it is recognised.
    document: str | None = None
    """What one of its JSON documents is called. None for a source of tables."""
    file_stem: str | None = None
    """A pattern for the start of a file's name, in lower case, that promises its data."""
    controls: tuple[str, ...] = ()
    """Columns that say something of a row, and are not part of it."""
    characteristic: Mapping[str, tuple[int, Set[str]]] = field(default_factory=dict)
    """Beyond the required variables, how many of which make a nameless table this dataset."""

    # How it is split into streams.
    study_column: str | None = None
    """The column of a table that names the study. A feed has it only if its key does."""
    shares_as_of: bool = False
    """Whether a study's datasets in one folder are one transfer, as of the latest of them."""
    kept_whole: bool = False
    """Whether each of its datasets is kept cell for cell, and may come in several files."""

    person_column: str | None = None
    """The column that names a row's subject, and through `person_id` its person."""
    related_column: str | None = None
    """The column that names a second one."""

    @property
    def person_columns(self) -> list[str]:
        return [column for column in (self.person_column, self.related_column) if column]

    def spell(self, name: str) -> str:
        return name.upper() if self.in_capitals else name

    def label(self, dataset: str) -> str:
        """What users call a stream of this dataset."""
        return self.name if self.document else self.spell(dataset)


SDTM = Source(
    "sdtm",
    remedy="SDTM or SEND datasets",
    in_capitals=True,
    controls=("domain",),
    characteristic={
        "ds": (1, {"dsdecod", "dsterm"}),
        "dm": (
            3,
            {"subjid", "siteid", "sex", "race", "age", "brthdtc", "armcd", "rfstdtc", "rfendtc"},
        ),
        "pooldef": (1, {"studyid"}),
        "ta": (1, {"etcd", "element", "epoch", "arm"}),
        "te": (1, {"testrl", "teenrl", "tedur"}),
        "tv": (1, {"visitdy", "tvstrl", "tvenrl"}),
        "ts": (1, {"tsval"}),
    },
    study_column="studyid",
    shares_as_of=True,
    kept_whole=True,
    person_column="usubjid",
    related_column="rsubjid",
)
CTGOV = Source(
    "ctgov",
    remedy="ClinicalTrials.gov records",
    document="ClinicalTrials.gov record",
    file_stem=r"nct\d{8}",
)
USDM = Source("usdm", remedy="USDM files", document="USDM study")
FEED = Source(
    "feed",
    remedy="feeds named like study_subject.csv",
    controls=("changed_at", "deleted", "tenant"),
    study_column="study_id",
)
TABLE = Source("table", in_capitals=True, kept_whole=True)
"""Any table whose key a user declares. The project lists none, so it is not among SOURCES."""

SOURCES = {source.name: source for source in (SDTM, CTGOV, USDM, FEED)}
BUILT_IN = ("sdtm", "table", "usdm", "ctgov", "feed")
"""Those that `trialhouse_sources` can turn off. One that a fork adds is always on."""


def source_named(name: str) -> Source:
    return TABLE if name == TABLE.name else SOURCES.get(name) or Source(name)


def landing_table(source: str, dataset: str) -> str:
    return f"{source}_{dataset}"


def what_to_send(datasets: Iterable[tuple[str, str]]) -> str:
    """A sentence that names every source. `datasets` gives each one's source and name."""
    ordered = list(datasets)
    *others, last = (
        source.remedy.format(
            datasets=", ".join(source.spell(name) for of, name in ordered if of == source.name)
        )
        for source in SOURCES.values()
    )
    return (
        f"Give it {', '.join(others)}, or {last}. Any other table takes --dataset and --key, and "
        "an export in its sender's own columns takes --mapping."
    )
