"""Which dataset a table is: by its DOMAIN, else its name, else its variables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePosixPath

from trialhouse.catalogue import domains
from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.sources import SDTM, SOURCES

NOT_OURS = "it is no dataset or feed that the warehouse reads."

# What copies and exports add to a name: `Copy of dm`, `dm (1)`, `DM_2024-03-01T10`, `dm_25MAR2020`.
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DECORATION = re.compile(rf"v?\d[\dtz]*|\d*({_MONTH})\d*|copy|of|final|gz")
_WORD = re.compile(r"[^\W_]+")
_OTHER_DATASET = re.compile(r"[a-z]{2}|supp[a-z]{0,4}|sq[a-z]{4}|ad[a-z]{2,4}|rel(rec|sub|spec)")
_PROMISING = [re.compile(each.file_stem) for each in SOURCES.values() if each.file_stem]
# A protocol, a program or its log may share a dataset's name.
_NEVER_DATA = re.compile(
    r"\.(pdf|docx?|rtf|pptx?|md|html?|png|jpe?g|svg|sas|r|rmd|py|sql|sh|log|lst|ya?ml|md5|sha\d*)"
)

# Variables that betray another domain, a supplement or an analysis dataset.
_FOREIGN = re.compile(
    r"(?P<domain>[a-z]{2})(seq|testcd|term|trt)|rdomain|qnam|rsubjid|paramcd|trt01[pa]|saffl"
)
_DOMAIN_CODE = re.compile("[A-Za-z]{2,4}")
_SPLIT_OR_WHOLE = re.compile(rf"{domains.NAMED_LIKE_SDTM.pattern}|(lb|qs|fa)[a-z]{{1,2}}")
DATASET_SUFFIXES = {".csv", ".dsjc", ".json", ".ndjson", ".parquet", ".sas7bdat", ".xlsx", ".xpt"}
_SIDECARS = ("_metadata", "_common_metadata")  # Of a partitioned Parquet folder.


def domain_in(row: Mapping[str, str | None]) -> str | None:
    """A row's DOMAIN, unless it is no domain's code."""
    domain = row.get("domain")
    return domain if _DOMAIN_CODE.fullmatch(domain or "") else None


def is_never_data(file_name: str) -> bool:
    """Whether the suffix is that of a document, a picture or a program."""
    return bool(_NEVER_DATA.fullmatch(PurePosixPath(file_name.lower()).suffix))


def _words(name: str) -> list[str]:
    return [word for word in _WORD.findall(name.lower()) if not _DECORATION.fullmatch(word)]


def _squashed(name: str) -> str:
    return re.sub(r"[\s_-]", "", name)


def _bare(name: str) -> str:
    return re.sub(r"\d+$", "", "".join(_words(name)))


def file_columns(dataset: Dataset) -> list[str]:
    """The columns that mean something in a file of this dataset."""
    study = [dataset.study_column] if dataset.study_column else []
    return [*study, *dataset.columns, *dataset.rules.controls]


def respell(dataset: Dataset, columns: Sequence[str]) -> list[str]:
    """`study_id` is STUDYID in an SDTM dataset, and `StudyId` is `study_id` in a feed."""
    missing = {_squashed(name): name for name in file_columns(dataset) if name not in columns}
    return [missing.pop(_squashed(name), name) for name in columns]


class Recogniser:
    """Knows the names and columns of every dataset that comes as a table."""

    def __init__(self, datasets: Iterable[Dataset]) -> None:
        self._by_name = {_squashed(each.name): each for each in datasets if not each.is_document}
        self.known_columns = frozenset(
            column for dataset in self._by_name.values() for column in file_columns(dataset)
        )

    def promises_data(self, file_name: str) -> bool:
        """Whether a file of this name must hold something that the warehouse reads."""
        path = PurePosixPath(file_name.lower())
        is_ours = _bare(path.stem) in self._by_name or any(p.match(path.stem) for p in _PROMISING)
        return is_ours and not _NEVER_DATA.fullmatch(path.suffix)

    def is_of_no_interest(self, file_name: str) -> bool:
        """Whether the name alone shows that a damaged file would have been skipped anyway."""
        path = PurePosixPath(file_name.lower())
        is_analysis = domains.is_analysis({_bare(path.stem)}, (), None)
        return bool(_NEVER_DATA.fullmatch(path.suffix)) or is_analysis or path.name in _SIDECARS

    def is_named_like_sdtm(self, file_name: str) -> bool:
        """Whether the name is that of an SDTM dataset, in a format that holds one."""
        path = PurePosixPath(file_name.lower().removesuffix(".gz"))
        named = self._by_name.get(_bare(path.stem))
        is_sdtm = named.rules is SDTM if named else _SPLIT_OR_WHOLE.fullmatch(_bare(path.stem))
        return bool(is_sdtm) and path.suffix in DATASET_SUFFIXES

    def recognise_any(
        self,
        stem: str,
        table_name: str | None,
        columns: Sequence[str],
        first_row: Mapping[str, str | None],
    ) -> Dataset | None:
        """`recognise`, and also the SDTM datasets that have no table of their own."""
        domain = domain_in(first_row)
        if dataset := self.recognise(stem, table_name, columns, domain):
            return dataset
        names = {_bare(stem), _bare(table_name or "")}
        if domains.is_analysis(names, columns, domain):
            return None
        name = domains.dataset_name(names, respell(domains.whole_dataset(""), columns), first_row)
        if name == "relsub":  # Of those with a table, only it is known by such variables alone.
            return self._by_name[name]
        return domains.whole_dataset(name) if name and name not in self._by_name else None

    def _is_other(self, name: str) -> bool:
        return _bare(name) not in self._by_name and bool(_OTHER_DATASET.fullmatch(_bare(name)))

    def recognise(
        self, stem: str, table_name: str | None, columns: Sequence[str], domain: str | None
    ) -> Dataset | None:
        """The dataset, or None. It may lack key columns only where its name leaves no doubt."""
        own_name = self._by_name.get(_bare(stem if table_name is None else table_name))
        named = own_name or self._by_name.get(_bare(stem))
        is_sdtm = len(domain or "") == 2 or self._is_other(table_name or "")
        if named and not is_sdtm and _is_feed(named, columns):
            return named
        if not named and domains.is_analysis(
            {_bare(stem), _bare(table_name or "")}, columns, domain
        ):
            return None
        if domain:
            return self._of_domain(domain, named, columns)
        if named and _is_characteristic(named, columns):
            return named
        if not named and (self._is_other(stem) or self._is_other(table_name or "")):
            return None
        return (
            next(
                (each for each in self._by_name.values() if _is_characteristic(each, columns)), None
            )
            or own_name
            or self._mentioned(table_name or "", columns)
            or self._mentioned(stem, columns)
        )

    def why_not(self, stem: str, columns: Sequence[str], domain: str | None) -> str:
        """What to tell the user about a table that was not recognised."""
        if domains.is_analysis({_bare(stem)}, columns, domain):
            return "it is an analysis dataset (ADaM), which the warehouse does not read."
        named = self._by_name.get(_bare(stem))
        if named and not _has_key(named, columns):
            key = ", ".join(map(named.spell, named.required or named.key))
            return f"it lacks a key column of {named.label} ({key})."
        return NOT_OURS

    def _of_domain(
        self, domain: str, named: Dataset | None, columns: Sequence[str]
    ) -> Dataset | None:
        dataset = self._by_name.get(domain.lower())
        if dataset is None or dataset.rules is not SDTM:
            return None
        # A specification lists domains too, and ADSL may keep the DOMAIN of its DM.
        has_rows_of_it = SDTM.study_column in respell(dataset, columns) or _has_key(
            dataset, columns
        )
        # A validation report names subjects, and has none of their variables.
        further = set(respell(dataset, columns)) - domains.IDENTIFIERS - {f"{dataset.name}seq"}
        is_own = not further or any(
            name in dataset.columns or name.startswith(dataset.name) for name in further
        )
        if dataset is named or (has_rows_of_it and is_own and not _is_foreign(dataset, columns)):
            return dataset
        return None

    def _mentioned(self, name: str, columns: Sequence[str]) -> Dataset | None:
        """`acme_study_site_export` is a feed if its columns agree, which `study_notes` is not."""
        words = f"_{'_'.join(_words(name))}_"
        for dataset in sorted(self._by_name.values(), key=lambda each: -len(each.name)):
            known = set(respell(dataset, columns)).intersection(file_columns(dataset))
            fits = 2 * len(known) > len(columns) if dataset.is_feed else len(known) > 1
            if f"_{dataset.name}_" in words and fits and _has_key(dataset, columns):
                return None if _is_foreign(dataset, columns) else dataset
        return None


def _has_key(dataset: Dataset, columns: Sequence[str]) -> bool:
    return set(dataset.required or dataset.key) <= set(respell(dataset, columns))


def _is_feed(dataset: Dataset, columns: Sequence[str]) -> bool:
    """Any table has the key of the feed `study`, so that one must show no sign of SDTM."""
    is_distinct = bool(dataset.required) or not _is_foreign(dataset, columns)
    return dataset.is_feed and is_distinct and _has_key(dataset, columns)


def _is_foreign(dataset: Dataset, columns: Sequence[str]) -> bool:
    if SDTM.person_column in columns and SDTM.person_column not in dataset.columns:
        return True
    matches = filter(None, map(_FOREIGN.fullmatch, columns))
    return any(match["domain"] != dataset.name for match in matches)


def _is_characteristic(dataset: Dataset, columns: Sequence[str]) -> bool:
    if dataset.name not in dataset.rules.characteristic:
        return False
    needed, variables = dataset.rules.characteristic[dataset.name]
    present = variables & set(respell(dataset, columns))
    return (
        len(present) >= needed and _has_key(dataset, columns) and not _is_foreign(dataset, columns)
    )
