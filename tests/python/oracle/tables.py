"""Rules 5 and 7 to 10: the public tables that follow from each key's versions.

A row has the warehouse's columns, less the load-info keys. Natural keys stand in for hashes: an Sk
is the tuple of its natural key, a Dk is (Sk, valid_from_ts), and a code's key is the code.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import product
from typing import Any

from oracle.datasets import Observation, observed_subjects, records
from oracle.entities import ENTITIES, LINKS, THINGS, Entity, Key
from oracle.events import Event, Snapshot
from oracle.inputs import input_statements
from oracle.live import live_statements
from oracle.rules import Version, periods, versions
from oracle.statements import Statement, delivered_statements
from trialhouse.catalogue.project import project_dir

Record = dict[str, Any]
# The rows of each tenant, then of each table, such as `atomic.arm_detail`.
Tables = dict[str, dict[str, list[Record]]]
Histories = dict[str, list[Version]]

_HIDDEN = 2
_CODE_DOMAINS = ("relationship_type", "checkpoint", "join")


def expected_tables(events: Sequence[Event]) -> Tables:
    """What the warehouse must hold once a run has absorbed these events."""
    by_tenant = defaultdict(list)
    for event in events:
        if not isinstance(event, Snapshot):
            by_tenant[event.tenant].append(event)
    live, inputs = live_statements(events), input_statements(events)
    return {
        tenant: _tenant_tables(
            delivered_statements(own) + live[tenant] + inputs[tenant], records(own)
        )
        for tenant, own in by_tenant.items()
    }


def _tenant_tables(
    stated: list[Statement], observed: list[list[Observation]]
) -> dict[str, list[Record]]:
    atomic = {name: versions(entity, stated) for name, entity in ENTITIES.items()}
    subjects = list(observed_subjects([each for record in observed for each in record]))
    studies = [replace(version, key=version.key[:1], values={}) for version in subjects]
    in_datasets = {"study_subject": subjects, "study": studies}
    dimensions = {
        t.name: atomic[t.name] + list(_placeholders(t, atomic, in_datasets.get(t.name, [])))
        for t in THINGS
    }
    named = {"study_subject": {v.key for v in subjects if not v.values["blinded_ind"]}}
    named["study"] = {(record[0].study_id,) for record in observed}
    tables = _anchors(stated, named) | _observations(observed, subjects, dimensions)
    shown = {row["study_subject_sk"] for row in tables["atomic.study_subject"]}
    tables["atomic.study_subject"] = [
        {"study_subject_sk": key, "study_id": key[0], "subject_id": key[1]}
        | {"blinded_ind": int(key not in shown)}
        for key in shown | {v.key for v in subjects}
    ]
    for name, entity in ENTITIES.items():
        tables[entity.history_table] = [_row(entity, v, atomic[name]) for v in atomic[name]]
    for thing in THINGS:
        if thing.dimensional_table:
            tables[thing.dimensional_table] = list(_dimension(thing, dimensions[thing.name]))
    for link in LINKS:
        tables[link.dimensional_table] = list(_bridge(link, atomic[link.name], dimensions))
    return tables


def _observations(
    observed: list[list[Observation]], subjects: list[Version], dimensions: Histories
) -> dict[str, list[Record]]:
    """A record's Sk is the times and cells of all its versions. A topic's Dk is its own row."""
    atomic, facts, topics = [], [], {}
    for record in observed:
        for each in record:
            subject = each.subject_id and (each.study_id, each.subject_id)
            row = {
                "study_observation_sk": (each.study_id, *((v.start, v.cells) for v in record)),
                "study_subject_sk": subject,
                "study_id": each.study_id,
                "dataset_nm": each.dataset,
                "subject_id": each.subject_id,
                "valid_from_ts": each.start,
                "valid_to_ts": each.end,
                "current_ind": int(each is record[-1]),
                "source_code_sk": "sdtm",
            }
            atomic.append(row)
            if topic := each.topic:
                topic_dk = tuple(sorted(topic.items()))
                topics[topic_dk] = topic | {"study_observation_dk": topic_dk}
                dks = {
                    "study_observation_dk": topic_dk,
                    "study_dk": _dk_at(dimensions["study"], (each.study_id,), each.start),
                    "study_subject_dk": _dk_at(dimensions["study_subject"], subject, each.start),
                }
                facts.append(row | dks)
    return {
        "atomic.study_observation": atomic,
        "atomic.observed_subject": [
            {"study_subject_sk": v.key, "valid_from_ts": v.start, "valid_to_ts": v.end} | v.values
            for v in subjects
        ],
        "dimensional.study_observation_dimension": list(topics.values()),
        "dimensional.study_observation_fact": facts,
    }


def _dk_at(history: list[Version], key: Key | None, time: datetime) -> tuple | None:
    return next(((key, v.start) for v in history if v.key == key and v.holds_at(time)), None)


def _named(entity: Entity, version: Version, roles: dict) -> dict[str, tuple[str, Key]]:
    """For each Sk column among `roles`, the thing and the key that a version names."""
    row = dict(zip(entity.key, version.key, strict=True)) | version.values
    return {
        sk: (thing, tuple(row[column] for column in columns))
        for sk, (thing, *columns) in roles.items()
    }


def _anchors(stated: list[Statement], in_datasets: dict[str, set[Key]]) -> dict[str, list[Record]]:
    """Rule 7. A stream's row counts also while another stream outranks it."""
    keys = defaultdict(set, in_datasets)
    streams = defaultdict(list)
    for statement in stated:
        streams[statement.entity, statement.stream].append(statement)
    for (name, _), statements in streams.items():
        entity = ENTITIES[name]
        for version in versions(entity, statements):
            keys[entity.name].add(version.key)
            for thing, key in _named(entity, version, entity.ends | entity.names).values():
                keys[thing].add(key)
            if "study_id" in entity.key:
                keys["study"].add((version.key[entity.key.index("study_id")],))
    return {
        f"atomic.{thing.thing}": [
            {f"{thing.thing}_sk": key} | dict(zip(thing.key, key, strict=True))
            for key in keys[thing.name]
        ]
        for thing in THINGS
    }


def _placeholders(
    thing: Entity, atomic: Histories, in_datasets: list[Version]
) -> Iterator[Version]:
    """Rule 8. Links that keep keys fill the time that is left, and hidden datasets come last."""
    namers = defaultdict(list)
    for version in in_datasets:
        namers[version.key].append((_HIDDEN if version.values.get("blinded_ind") else 0, version))
    for link in LINKS:
        for version in atomic[link.name]:
            for name, key in _named(link, version, link.ends).values():
                if name == thing.name:
                    namers[key].append((int(link.keeps_keys), version))
    for key, links in namers.items():
        described = [version for version in atomic[thing.name] if version.key == key]

        def missing(time, links=links, described=described):
            turns = {turn for turn, version in links if version.holds_at(time)}
            if turns and not any(v.holds_at(time) for v in described):
                return (min(turns),)
            return None

        held = [version for _, version in links] + described
        instants = [time for v in held for time in (v.start, v.end) if time]
        for start, end, (turn,) in periods(instants, missing):
            values = dict.fromkeys([*thing.columns, "dates"]) | {"is_hidden": turn == _HIDDEN}
            yield Version(key, start, end, "inferred", values)


def _row(entity: Entity, version: Version, history: list[Version]) -> Record:
    """A version as a row of its atomic table."""
    named = _named(entity, version, entity.ends | entity.names)
    row = {sk: key for sk, (_, key) in named.items()}
    row |= {name: version.values[name] for name in entity.columns if name != "result_id"}
    if entity.ends:
        row["relationship_type_code_sk"] = version.key[-1]
    else:
        row[f"{entity.thing}_sk"] = version.key
    for domain in _CODE_DOMAINS:
        if f"{domain}_cd" in row:
            row[f"{domain}_code_sk"] = row.pop(f"{domain}_cd")
    own = [other for other in history if other.key == version.key]
    latest = max(own, key=lambda other: (not other.values.get("is_hidden"), other.start)).start
    return row | {
        "effective_from_dt": version.business_dates[0],
        "effective_to_dt": version.business_dates[1],
        "valid_from_ts": version.start,
        "valid_to_ts": version.end,
        "source_code_sk": version.source,
        "current_ind": int(version.start == latest),
    }


def _derived(thing: Entity, version: Version) -> Record:
    if thing.name != "study_subject":
        return {}
    arms = (version.values.get(column) for column in ("arm_cd", "actual_arm_cd"))
    return {"assigned_ind": int(any(arms)), "blinded_ind": int(version.values.get("is_hidden", 0))}


def _dimension(thing: Entity, history: list[Version]) -> Iterator[Record]:
    for version in history:
        yield (
            _row(thing, version, history)
            | dict(zip(thing.key, version.key, strict=True))
            | {f"{thing.thing}_dk": (version.key, version.start)}
            | {"inferred_ind": int(version.source == "inferred")}
            | _derived(thing, version)
        )


def _bridge(link: Entity, history: list[Version], dimensions: Histories) -> Iterator[Record]:
    """Rules 9 and 10."""
    for version in history:
        ends = _named(link, version, link.ends)
        choices = [[v for v in dimensions[thing] if v.key == key] for thing, key in ends.values()]
        overlaps = []
        for chosen in product(*choices):
            start = max(each.start for each in (version, *chosen))
            if all(each.holds_at(start) for each in (version, *chosen)):
                overlaps.append((start, chosen))
        for start, chosen in overlaps:
            row = _row(link, version, history)
            row["valid_from_ts"] = start
            row["valid_to_ts"] = min((v.end for v in (version, *chosen) if v.end), default=None)
            row["current_ind"] &= start == max(other for other, _ in overlaps)
            for sk, each in zip(ends, chosen, strict=True):
                row[sk.removesuffix("_sk") + "_dk"] = (each.key, each.start)
            yield row | _codes_in_words(row)


def _codes_in_words(row: Record) -> Record:
    words = {}
    for domain in _CODE_DOMAINS:
        if f"{domain}_code_sk" in row:
            code = row[f"{domain}_code_sk"]
            words |= {f"{domain}_cd": code, f"{domain}_code_descr": _seed(domain).get(code, code)}
    return words


@cache
def _seed(domain: str) -> dict[str, str]:
    (path,) = (project_dir() / "seeds").glob(f"{domain}*.csv")
    with path.open(newline="") as file:
        return {row["cd"]: row["descr"] for row in csv.DictReader(file)}
