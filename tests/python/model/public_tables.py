"""PostgreSQL's catalog of the public tables, and files that fill every one of them."""

import csv
from pathlib import Path
from typing import Any

import yaml

from trialhouse.catalogue.project import project_dir
from warehouse import Warehouse

ENTITIES: dict[str, dict[str, Any]] = yaml.safe_load(
    (project_dir() / "dbt_project.yml").read_text()
)["vars"]["trialhouse"]["entities"]
for _entity in ENTITIES.values():
    _long = {
        name: said for name, said in _entity.get("columns", {}).items() if isinstance(said, dict)
    }
    _entity["coded"] = [name for name, said in _long.items() if "codes" in said]
    for _name, _said in _long.items():
        _entity["columns"][_name] = _said.get("kind", "text(80)" if "codes" in _said else "text")

# Any other key column holds its own name. These make the milestone one that a status reads.
KEY_VALUES = {
    "category_cd": "DISPOSITION EVENT",
    "term_cd": "COMPLETED",
    "milestone_dtc": "2020-01-01",
}

# Each table's columns in order, as (name, type, required, position in the primary key).
Catalog = dict[str, list[tuple[str, str, bool, int | None]]]


def read_catalog(warehouse: Warehouse) -> Catalog:
    rows = warehouse.query("""
        select
            c.table_schema || '.' || c.table_name,
            c.column_name,
            case c.data_type
                when 'character varying' then 'varchar(' || c.character_maximum_length || ')'
                when 'timestamp without time zone' then 'timestamp'
                else c.data_type
            end,
            c.is_nullable = 'NO',
            array_position(k.conkey, cast(c.ordinal_position as smallint))
        from information_schema.columns as c
        left join pg_constraint as k
            on k.conrelid = to_regclass(c.table_schema || '.' || c.table_name) and k.contype = 'p'
        where c.table_schema in ('atomic', 'dimensional')
        order by c.ordinal_position
    """)
    catalog: Catalog = {}
    for table, *column in rows:
        catalog.setdefault(table, []).append(tuple(column))
    return catalog


def _value(kind: str, edition: int) -> str:
    typed = {"dtc": 2000 + edition, "integer": edition, "number": edition, "indicator": edition % 2}
    # Longer than any specified column, which must cut it and not grow.
    return str(typed.get(kind, str(edition) * 1100))


def write_feeds(folder: Path, edition: int) -> Path:
    """One row for each thing and link, an event, a visit and a plan. Editions share only keys."""
    for name, entity in ENTITIES.items():
        row = {column: KEY_VALUES.get(column, column) for column in entity["key"]}
        row |= {column: _value(kind, edition) for column, kind in entity.get("columns", {}).items()}
        row["effective_from_dt"] = row["effective_to_dt"] = f"2020-01-0{edition}"
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([row.keys(), row.values()])
    (folder / "ae.csv").write_text(
        "STUDYID,DOMAIN,USUBJID,AESEQ,AETERM,AESTDTC,AEENDTC,AEUNSAFE\n"
        f"study_id,AE,subject_id,1,HEADACHE,2020-01-01,2020-02-0{edition},{edition}\n"
    )
    (folder / "sv.csv").write_text(
        "STUDYID,DOMAIN,USUBJID,VISITNUM,SVSTDTC,SVENDTC\n"
        f"study_id,SV,subject_id,1,2020-01-01,2020-01-0{edition}\n"
    )
    (folder / "tv.csv").write_text(
        f"STUDYID,DOMAIN,VISITNUM,VISITDY,ARMCD\nstudy_id,TV,1,{edition},arm_cd\n"
    )
    return folder
