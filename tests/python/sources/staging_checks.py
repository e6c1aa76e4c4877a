"""What must hold for every staging view of a source whose deliveries are JSON documents."""

import random
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import pytest
import yaml
from json_samples import Json, mangled, write

from trialhouse.catalogue.project import project_dir
from trialhouse.errors import InputRefusedError
from warehouse import Warehouse

FILTERS = ("Filter", "Index Cond", "Recheck Cond")


def shared_data_if_any(request: pytest.FixtureRequest) -> Path | None:
    with suppress(pytest.skip.Exception):
        return request.getfixturevalue("shared_data")
    return None


def land_mangled(warehouse: Warehouse, reader: ModuleType, samples: Iterator[Json], folder: Path):
    """Land, for the tenant `mangled`, one damaged copy of each sample that the reader lets in."""
    chance, files = random.Random(4), {}
    for number, sample in enumerate(samples):
        path = write(folder / f"mangled{number}.json", mangled(sample, chance))
        with suppress(InputRefusedError):
            if reader.recognises(path.read_bytes()):
                files |= {document.study_id: path for document in reader.read(path, path.name)}
    assert len(files) > 50
    warehouse.land(list(files.values()), tenant="mangled", as_of="2024-01-01")


def rows(warehouse: Warehouse, tenant: str, columns: str, table: str) -> list[tuple]:
    """A tenant's rows of a table or a join, in a fixed order."""
    key = "(select tenant_sk from atomic.tenant where tenant_cd = %s)"
    found = warehouse.query(f"select {columns} from {table} where tenant_sk = {key}", [tenant])
    return sorted(found, key=repr)


def _views(warehouse: Warehouse, source: str) -> list[str]:
    query = "select viewname from pg_views where starts_with(viewname, %s)"
    views = [name for (name,) in warehouse.query(query, [f"stg_{source}__"])]
    assert views
    return views


def views_with_bad_keys(warehouse: Warehouse, source: str) -> list[str]:
    """The views of entities that give a blank key, or one key twice in a delivery."""
    project = yaml.safe_load((project_dir() / "dbt_project.yml").read_text())
    entities = project["vars"]["trialhouse"]["entities"]
    bad = []
    for view in _views(warehouse, source):
        if entity := entities.get(view.split("__")[1]):
            key = ", ".join(entity["key"])
            blank = " or ".join(f"coalesce({column}, '') = ''" for column in entity["key"])
            grouped = f"group by load_info_sk, {key} having count(*) > 1 or {blank}"
            with warehouse.connect() as connection:
                connection.execute("set jit = off")
                if connection.execute(f"select 1 from staging.{view} {grouped}").fetchone():
                    bad.append(view)
    return bad


def views_that_read_every_delivery(warehouse: Warehouse, source: str) -> list[str]:
    """The views in which a filter on the delivery does not reach the landing table."""

    def is_filtered(node: Json) -> bool:
        if node.get("Relation Name") != f"{source}_study":
            return all(map(is_filtered, node.get("Plans", [])))
        return any("load_info_sk" in str(node.get(part)) for part in FILTERS)

    def plan(view: str) -> Json:
        query = f"select * from staging.{view} where load_info_sk = any('{{1, 2}}')"
        return warehouse.query(f"explain (format json) {query}")[0][0][0]["Plan"]

    return [view for view in _views(warehouse, source) if not is_filtered(plan(view))]
