"""Reads from the ledger what dbt last deployed."""

from dataclasses import replace

from trialhouse.catalogue.deployment import Deployment, adopt
from trialhouse.catalogue.project import PACKAGE
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.storage_format import has_storage

_IS_READABLE = """
select count(*) > 0 from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
where nspname || '.' || relname = %s
    and has_schema_privilege(relnamespace, 'usage') and has_table_privilege(pg_class.oid, 'select')
"""
# Release 0.1.0 kept a row for each project, and no `deployment_json`.
_WRITER = """
select project_nm, target_nm, target_schema_nm, to_json(writer.*) -> 'deployment_json'
from $ledger.writer as writer
order by project_nm = %s, project_nm
limit 1
"""


def read_deployment(connection: Connection) -> Deployment:
    """An empty one if nothing was deployed, or the role may not read the ledger."""
    if not (has_storage(connection) and _is_readable(connection, "$ledger.writer")):
        return Deployment()
    for project, target, schema, record in connection.execute(_WRITER, [PACKAGE]).fetchall():
        found = Deployment(project, target, schema, **record or {})
        return replace(found, dataset_keys=_dataset_keys(connection, found))
    return Deployment()


def adopt_deployment(connection: Connection) -> Deployment:
    """From here on, the catalogue and the settings are those of this connection's warehouse."""
    deployment = read_deployment(connection)
    adopt(deployment)
    return deployment


def _dataset_keys(connection: Connection, deployment: Deployment) -> dict[str, str] | None:
    is_merged = "dataset_key" in (deployment.settings.get("trialhouse_seeds") or {})
    table = "$staging.stg_seed__dataset_key" if is_merged else "$staging.dataset_key"
    if not ((is_merged or deployment.is_hosted) and _is_readable(connection, table)):
        return None
    query = f"select applies_to_nm, coalesce(variable_nms, '') from {table}"
    return {name: key for name, key in sorted(connection.execute(query), key=repr) if name} or None


def _is_readable(connection: Connection, table: str) -> bool:
    return bool(value_of(connection, _IS_READABLE, [connection.schemas.fill(table)]))
