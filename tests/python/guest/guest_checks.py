"""Input for these tests, and ways to look at a database that do not rely on the product."""

from contextlib import contextmanager
from datetime import datetime

SCHEMAS = ["ledger", "landing", "live", "snapshots"]
SCHEMAS += ["staging", "atomic", "dimensional", "audit", "reporting"]

# The way of a site from its live table to its history, and no more.
LIVE_SITES = "stg_live__study_site int_study_site_stream study_site study_site_detail"

_OBJECTS = """
select nspname, relname, pg_class.oid, relkind, pg_class.xmin::text
from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
union all
select nspname, pg_proc.oid::regprocedure::text, pg_proc.oid, 'f', pg_proc.xmin::text
from pg_proc inner join pg_namespace on pronamespace = pg_namespace.oid
where nspname <> 'pg_catalog'
union all
select nspname, '', oid, 'n', xmin::text from pg_namespace
"""


def contents(warehouse, schemas=None):
    """Each object and row, with the transaction that wrote it: even a rewrite shows."""
    found = {}
    with warehouse.connect("trialhouse") as connection:
        for schema, name, oid, kind, written in connection.execute(_OBJECTS).fetchall():
            if schema in schemas if schemas else not schema.startswith(("pg_", "information_")):
                read = {"r": "xmin::text || held::text", "S": "last_value::text"}.get(kind)
                query = f'select {read} from "{schema}"."{name}" as held order by 1'
                rows = connection.execute(query).fetchall() if read else None
                found[f"{schema}.{name}"] = (oid, kind, written, rows)
    return found


@contextmanager
def unchanged(warehouse, schemas=None):
    before = contents(warehouse, schemas)
    yield
    after = contents(warehouse, schemas)
    assert [name for name in before | after if before.get(name) != after.get(name)] == []


def land(warehouse, folder, name, text, *, tenant="acme", day=1):
    (folder / name).write_text(text)
    return warehouse.land(folder / name, tenant=tenant, as_of=datetime(2024, 1, day))


def site_names(warehouse, prefix=""):
    """Each site's names, in the order of its versions."""
    return dict(
        warehouse.query(
            f"""
            select site_id, string_agg(site_nm, ' > ' order by valid_from_ts)
            from {prefix}atomic.study_site
            inner join {prefix}atomic.study_site_detail using (study_site_sk) group by site_id
            """
        )
    )
