"""Which SDTM or SEND dataset a table is, for those that no model of a thing or link reads."""

import csv
import re
from collections.abc import Mapping, Sequence, Set
from functools import cache
from pathlib import Path

from trialhouse.catalogue.deployment import deployed
from trialhouse.catalogue.entities import Dataset
from trialhouse.catalogue.project import project_dir
from trialhouse.catalogue.sources import SDTM

IDENTIFIERS = {"studyid", "domain", "usubjid"}
OWNERS = ["usubjid", "poolid", "apid", "spdevid"]
"""The variables within which a --SEQ is unique."""
NAMED_LIKE_SDTM = re.compile(r"[a-z]{2}|supp[a-z]{0,4}|sq[a-z]{4}|rel(rec|sub|spec|ref)")

_DOMAIN = re.compile("[a-z][a-z0-9]{1,3}")
_TOPIC = re.compile(r"([a-z][a-z0-9])(seq|testcd|term|trt)")
_OWN_VARIABLE = "seq|testcd|term|trt|parmcd|val|stdtc|dtc|orres|spid|order"
_ANALYSIS_NAME = re.compile(r"ad[a-z]{2,4}")
_ANALYSIS_VARIABLE = re.compile(
    r"paramcd|avalc?|avisitn?|a(st|en)?d(t|tm|y)|trt(0\d)?[pa]n?|trt[se]dtm?"
    r"|(trtem|saf|itt|anl\d\d)fl"
)
_REPORT_VARIABLES = {"message", "rule", "ruleid", "rule_id", "rule id", "issue", "query"}
# Datasets that have no DOMAIN, by the variables that make them what they are.
_RELATIONSHIPS = {
    "aprelsub": {"apid", "rsubjid", "srel"},
    "relrec": {"rdomain", "relid"},
    "relsub": {"rsubjid", "srel"},
    "relspec": {"refid", "parent", "level"},
    "relref": {"refid", "parent"},
}


@cache
def whole_dataset(name: str) -> Dataset:
    """One object for each name, since datasets are compared by identity."""
    return Dataset(SDTM.name, name, (), SDTM.study_column, has_own_table=False)


def is_analysis(names: Set[str], columns: Sequence[str], domain: str | None) -> bool:
    """ADaM often keeps the DOMAIN that it came from. A file named after that domain is SDTM."""
    if any(map(_ANALYSIS_NAME.fullmatch, names)):
        return True
    is_named = (domain or "").lower() in names or any(map(NAMED_LIKE_SDTM.fullmatch, names))
    return not is_named and any(map(_ANALYSIS_VARIABLE.fullmatch, columns))


def dataset_name(
    names: Set[str], columns: Sequence[str], first_row: Mapping[str, str | None]
) -> str | None:
    """`names` are the file's and the table's, bare. None for a table that is no such dataset."""
    has = set(columns)
    if not has & {"studyid", "usubjid"}:
        return None
    domain = (first_row.get("domain") or "").lower()
    if {"rdomain", "qnam"} <= has:
        return _supplement(names, (first_row.get("rdomain") or "").lower())
    if _DOMAIN.fullmatch(domain):
        return _of_domain(domain, names, has)
    for name, variables in _RELATIONSHIPS.items():
        if variables <= has and not any(map(_TOPIC.fullmatch, has)):
            return name
    prefixes = [match[1] for match in map(_TOPIC.fullmatch, columns) if match]
    if prefixes:
        name = "ti" if prefixes[0] == "ie" and "usubjid" not in has else prefixes[0]
        # Without a DOMAIN, a listing or an EDC's export may have the same variables.
        is_named = any(re.fullmatch(f"ap{name}|{name}.?.?", each) for each in names)
        is_whole = {"studyid", "usubjid", f"{name}seq"} <= has and not has & _REPORT_VARIABLES
        if is_named or is_whole:
            return f"ap{name}" if "apid" in has else name
    own = (name for name in sorted(names) if len(name) == 2 and _has_own_variable(name, has))
    return next(own, None)


def _supplement(names: Set[str], parent: str) -> str:
    general = {"supp", "suppqual"}
    if names & general and not any(name.startswith(("supp", "sq")) for name in names - general):
        return "suppqual"
    if _DOMAIN.fullmatch(parent):
        return f"sq{parent}" if len(parent) == 4 and parent.startswith("ap") else f"supp{parent}"
    return next((name[:6] for name in sorted(names) if name.startswith(("supp", "sq"))), "suppqual")


def _of_domain(domain: str, names: Set[str], has: Set[str]) -> str | None:
    """A validation report lists domains too, and may quote some of their variables."""
    if domain not in names and has & _REPORT_VARIABLES:
        return None
    if _has_own_variable(domain, has) or (domain.startswith("ap") and "apid" in has):
        return domain
    if _has_own_variable(domain[:2], has):  # A split dataset that gives its own name as DOMAIN.
        return domain[:2]
    is_distinct = {"ti": "ietestcd", "tm": "midstype", "sv": "visitnum"}.get(domain) in has
    return domain if domain in names or is_distinct or has <= IDENTIFIERS else None


def _has_own_variable(prefix: str, has: Set[str]) -> bool:
    return any(re.fullmatch(f"{prefix}({_OWN_VARIABLE})", name) for name in has)


def record_identity(dataset: str, columns: Sequence[str]) -> tuple[list[str], list[str]]:
    """The variables of a record's natural key, and its --SEQ with those of its owner.

    The models find the same key in `stg_dataset__layout`.
    """
    prefixes = (dataset, dataset[-2:], dataset[:2])
    topics = {match[1] + match[2]: match for match in map(_TOPIC.fullmatch, columns) if match}
    prefix = next((p for p in prefixes if any(name.startswith(p) for name in topics)), dataset[:2])
    classes = {"testcd": "findings", "term": "events", "trt": "interventions"}
    kinds = [kind for topic, kind in classes.items() if prefix + topic in columns]
    rows = deployed().dataset_keys or _read_keys(project_dir())
    keys = {name.lower(): key.lower().replace(",", " ").split() for name, key in rows.items()}
    kind = next(iter(kinds), "qualifiers" if "qnam" in columns else "other")
    key = [name.replace("--", prefix) for name in keys.get(dataset) or keys.get(kind, [])]
    numbered = f"{prefix}seq" in columns and dataset not in ("ts", "tx", "di", "oi")
    return key, [*OWNERS, f"{prefix}seq"] if numbered else []


@cache
def _read_keys(project: Path) -> dict[str, str]:
    with (project / "seeds" / "dataset_key.csv").open(encoding="utf-8-sig") as file:
        return {row["applies_to_nm"]: row["variable_nms"] for row in csv.DictReader(file)}
