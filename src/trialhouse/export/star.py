"""A study's part of the dimensional layer, as it stood. Every key in it leads to a row in it."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from psycopg import sql

from trialhouse.answers.reader import Reader, bytewise
from trialhouse.catalogue.entities import read_entities
from trialhouse.catalogue.names import is_wide_key
from trialhouse.export.datasets import chosen
from trialhouse.export.extract import Extract, Kind, Rows, fetching
from trialhouse.readers.columns import distinct

_COLUMNS = """
    select
        attname, format_type(atttypid, null) as type_nm,
        has_column_privilege(attrelid, attnum, 'select') as is_readable
    from pg_attribute
    where attrelid = to_regclass('$dimensional.' || %(table)s) and attnum > 0 and not attisdropped
    order by attnum
"""
_KINDS = {
    **dict.fromkeys(["smallint", "integer", "bigint"], Kind.INTEGER),
    **dict.fromkeys(["numeric", "double precision"], Kind.NUMBER),
    "date": Kind.DATE,
    "timestamp without time zone": Kind.TIMESTAMP,
}
_OF_TENANT = "tenant_sk = %(tenant_sk)s"
_OF_STUDY = f"{_OF_TENANT} and study_id = %(study)s"
_BEGUN = "valid_from_ts <= %(until)s"
_HELD = f"{_BEGUN} and (valid_to_ts is null or valid_to_ts > %(until)s)"
_ENDED_BY_THEN = "case when valid_to_ts <= %(until)s then valid_to_ts end"
_READABLE = "<readable columns>"
"""Stands for a table's columns, since a blinded role may not select `*`."""
_DELIVERY = "awm_load_info_sk"

_ENTITIES = read_entities()
_THINGS = {each.get("thing", name): each for name, each in _ENTITIES.items() if "ends" not in each}
_LINKS = {
    f"{name}_bridge": {sk: parts[0] for sk, parts in each["ends"].items()}
    for name, each in _ENTITIES.items()
    if "ends" in each
}
"""For each bridge, the thing that each of its Sks names."""


def _own_end(bridge: str) -> str | None:
    """The Sk by which a bridge's row is one study's."""
    owned = (sk for sk, thing in _LINKS[bridge].items() if "study_id" in _THINGS[thing]["key"])
    return next(owned, None)


def _named(thing: str, bridges: Sequence[str], time: str) -> list[str]:
    """Queries for the Sks that the study's rows of these bridges give for a thing."""
    return [
        _links(bridge, time, sk)
        for bridge in bridges
        for sk, end in _LINKS[bridge].items()
        if end == thing
    ]


def _own(thing: str) -> list[str]:
    """Queries for the study's things. A person or a resource is one that a link has tied to it."""
    if "study_id" in _THINGS[thing]["key"]:
        return [f"select {thing}_sk from $atomic.{thing} where {_OF_STUDY}"]
    return _named(thing, [each for each in _LINKS if _own_end(each)], _BEGUN)


def _among(table: str, sk: str, keys: Sequence[str], columns: str = _READABLE) -> str:
    listed = " union ".join(keys) or "select cast(null as bigint)"
    return f"select {columns} from $dimensional.{table} where {_OF_TENANT} and {sk} in ({listed})"


def _links(bridge: str, time: str, columns: str = _READABLE) -> str:
    """A link between two of a kind, such as two people, counts from either end."""
    ends = _LINKS[bridge]
    thing = ends[_own_end(bridge) or next(iter(ends))]
    return " union ".join(
        f"{_among(bridge, sk, _own(thing), columns)} and {time}" for sk in ends if ends[sk] == thing
    )


def _tables() -> dict[str, tuple[str, str]]:
    """For each table, the query of its rows and their order."""
    tables = {
        "study_observation_fact": (
            f"select * from $dimensional.study_observation_fact where {_OF_STUDY} and {_HELD}",
            "dataset_nm, subject_id, study_observation_sk",
        ),
        "study_visit_fact": (
            f"select * from $dimensional.study_visit_fact where {_OF_STUDY} and {_HELD}",
            "subject_id, visit_num, study_observation_sk",
        ),
        "study_subject_fact": (
            f"select * from $dimensional.study_subject_fact(%(until)s) where {_OF_STUDY}",
            "subject_id",
        ),
        "study_observation_dimension": (
            _among(
                "study_observation_dimension",
                "study_observation_dk",
                [f"select topic_sk from $atomic.study_observation where {_OF_STUDY} and {_HELD}"],
            ),
            "study_observation_dk",
        ),
        "calendar_dimension": ("select * from $dimensional.calendar_dimension", "calendar_dk"),
    }
    for name, entity in _ENTITIES.items():
        if "ends" in entity:
            order = ", ".join([*entity["ends"], "relationship_type_code_sk"])
            tables[f"{name}_bridge"] = _links(f"{name}_bridge", _HELD), order
        else:
            thing = entity.get("thing", name)
            keys = [*_own(thing), *_named(thing, list(_LINKS), _HELD)]
            rows = f"{_among(f'{name}_dimension', f'{thing}_sk', keys)} and {_BEGUN}"
            tables[f"{name}_dimension"] = rows, ", ".join([*entity["key"], "valid_from_ts"])
    return tables


def _quoted(column: str) -> str:
    return sql.Identifier(column).as_string().replace("%", "%%")


def _as_it_stood(table: str, column: str, names: Sequence[str]) -> str:
    """What became of a version later is no part of it."""
    if column == "valid_to_ts":
        return _ENDED_BY_THEN
    if column != "current_ind":
        return _quoted(column)
    if not table.endswith("_dimension"):
        return "1"
    sk = next(name for name in names if name.endswith("_sk"))
    return (
        f"cast(valid_from_ts = max(valid_from_ts) over (partition by {sk}, tenant_sk) as integer)"
    )


class Star:
    """Facts and bridges as they held at the time, and the dimensions' versions up to it."""

    def __init__(
        self, reader: Reader, study: str, as_of: datetime | None, wanted: Sequence[str]
    ) -> None:
        self._reader, self._tables = reader, _tables()
        self._scope = {"study": study, "until": as_of or datetime.max}
        columns = {name: reader.ask(_COLUMNS, table=name).rows for name in sorted(self._tables)}
        built = [name for name in columns if columns[name]]
        self._columns = {name: columns[name] for name in chosen(wanted, built, "The star has no")}
        self.withheld: list[str] = []

    def extracts(self, folder: Path) -> Iterator[Extract]:
        for table, columns in self._columns.items():
            kinds = {
                name: Kind.KEY if is_wide_key(name) else _KINDS.get(each["type_nm"], Kind.TEXT)
                for each in columns
                if (name := each["attname"]) and each["is_readable"]
            }
            names = list(kinds)
            source, order = self._tables[table]
            listed = ", ".join(_as_it_stood(table, name, names) for name in names)
            readable = ", ".join(map(_quoted, names))
            source = source.replace(_READABLE, readable)
            query = f"select {listed} from ({source}) as held order by {bytewise(order)}"
            with fetching(self._reader, query, len(names), self._scope) as batches:
                rows = Rows(batches, len(names), folder)
            deliveries = {
                int(number)
                for batch in (rows if _DELIVERY in names else ())
                for number in distinct(batch[names.index(_DELIVERY)])
            }
            withheld = [each["attname"] for each in columns if not each["is_readable"]]
            yield Extract(table, kinds, rows, deliveries, withheld)
