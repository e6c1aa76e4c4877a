"""Build the models a second time, beside the warehouse. See macros/storage/aside.sql."""

import json
from collections.abc import Sequence
from datetime import datetime

from psycopg import sql

from trialhouse.catalogue.deployment import deployed
from trialhouse.catalogue.entities import read_entities
from trialhouse.catalogue.project import PACKAGE
from trialhouse.catalogue.schemas import MODEL_SCHEMAS
from trialhouse.dbt.hosts import check_project
from trialhouse.dbt.launch import run_dbt_quietly, work_dir
from trialhouse.errors import TrialhouseError
from trialhouse.operations.ownership import read_owned
from trialhouse.postgres.connection import Connection, has_table, value_of
from trialhouse.postgres.database import Database

REPLAY, VERIFY = "replay_", "verify_"

# Default privileges may have opened a new schema to others.
_GRANTEES = """
select distinct case when grantee = 0 then 'public' else cast(cast(grantee as regrole) as text) end
from pg_namespace, aclexplode(nspacl)
where nspname = %s and grantee <> nspowner
"""
_OTHERS = """
select $ledger.foreign_dependants(
    'pg_namespace', array(select oid from pg_namespace where nspname = any(%s)), cast(%s as oid[])
)
"""


def side_schemas(
    connection: Connection, prefix: str, schemas: Sequence[str] = MODEL_SCHEMAS
) -> list[str]:
    """The names that `schemas` have in the build with this prefix."""
    return connection.schemas.names([prefix + name for name in schemas])


def build_aside(
    database: Database,
    connection: Connection,
    prefix: str,
    last_number: int,
    *,
    known_at: datetime | None = None,
) -> None:
    """Fill the schemas with `prefix` from the ledger's entries up to `last_number`."""
    if not value_of(connection, "select count(*) from $staging.source"):
        raise TrialhouseError("This warehouse was never built. Run `trialhouse dbt build` first.")
    last_run = "select coalesce(max(load_info_sk), 0) from $ledger.run where load_info_sk <= %s"
    limits = {
        "number": last_number,
        "run": value_of(connection, last_run, [last_number]),
        "known_at": str(known_at or "infinity"),
    }
    target = work_dir(database) / f"{prefix}target"
    args = ["run", "--target-path", str(target), "--no-write-json"]
    check_project(deployed())  # Before the last build is dropped.
    if deployed().is_hosted:
        args += ["--select", f"package:{PACKAGE}"]
    drop_aside(connection, prefix)
    _create_schemas(connection, prefix)
    try:
        run_dbt_quietly(
            database,
            args,
            {"TRIALHOUSE_SIDE_PREFIX": prefix, "TRIALHOUSE_SIDE_LIMITS": json.dumps(limits)},
        )
    except BaseException:
        drop_aside(connection, prefix)
        raise


def drop_aside(connection: Connection, prefix: str) -> None:
    """Drop the schemas with `prefix`, unless anything of someone else's would go with them."""
    schemas = side_schemas(connection, prefix)
    with connection.transaction():
        if others := connection.execute(_OTHERS, [schemas, read_owned(connection).ids]).fetchall():
            raise TrialhouseError(
                f"The schemas {connection.schemas.name(prefix)}* must be dropped, and this would "
                "go with them, which trialhouse did not make. Move or drop it first."
                + "".join(f"\n  {name}" for (name,) in others)
            )
        names = sql.SQL(", ").join(map(sql.Identifier, schemas))
        connection.execute(sql.SQL("drop schema if exists {} cascade").format(names))
        connection.execute("delete from $ledger.made_object where schema_nm = any(%s)", [schemas])


def drop_later_tenants(connection: Connection, prefix: str, keep: Sequence[str] = ()) -> None:
    """The ledger does not date its tenants. Leave those that have input, or are in `keep`."""
    prefix = connection.schemas.name(prefix)
    live = [f"{prefix}staging.stg_live__{name}" for name in read_entities()]
    named = [
        tenant_sk
        for table in (f"{prefix}atomic.load_info", *live, *keep)
        if has_table(connection, table)
        for (tenant_sk,) in connection.execute(
            f"select distinct tenant_sk from {table} where tenant_sk is not null"
        )
    ]
    connection.execute(f"delete from {prefix}atomic.tenant where tenant_sk <> all(%s)", [named])


def _create_schemas(connection: Connection, prefix: str) -> None:
    with connection.transaction():
        for schema in side_schemas(connection, prefix):
            connection.execute(f"create schema {schema}")
            for (grantee,) in connection.execute(_GRANTEES, [schema]).fetchall():
                connection.execute(f"revoke all on schema {schema} from {grantee}")
