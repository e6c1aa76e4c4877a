"""Which warehouses a database holds, and whether this role and release may work on this one."""

from trialhouse.catalogue.entities import read_variables
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.connection import Connection, value_of

# By its columns, since a table of that name may be someone else's.
_PREFIXES = """
select left(nspname, -length('ledger'))
from pg_namespace
inner join pg_class on relnamespace = pg_namespace.oid and relname = 'storage'
inner join pg_attribute on attrelid = pg_class.oid
where nspname like '%ledger' and attname in ('format_version', 'definition_hash')
group by nspname
having count(*) = 2
order by nspname
"""
_OWNER_IF_CLOSED = """
select pg_get_userbyid(relowner)
from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
where nspname = '$ledger' and relname = 'storage' and not (
    has_schema_privilege(relnamespace, 'usage') and has_table_privilege(pg_class.oid, 'select')
)
"""


def warehouse_prefixes(connection: Connection) -> list[str]:
    """The schema prefix of each warehouse in the database."""
    return [prefix for (prefix,) in connection.execute(_PREFIXES)]


def has_storage(connection: Connection) -> bool:
    return connection.schemas.prefix in warehouse_prefixes(connection)


def other_warehouses(connection: Connection) -> str:
    """For a database that lacks this warehouse: a sentence on those that it has, if any."""
    prefixes = warehouse_prefixes(connection)
    if not prefixes or connection.schemas.prefix in prefixes:
        return ""
    settings = " or ".join(f"TRIALHOUSE_SCHEMA_PREFIX={prefix!r}" for prefix in prefixes)
    return f"This database has a warehouse under another schema prefix. To use it, set {settings}."


def refuse_other_roles(connection: Connection) -> None:
    """For what needs the private schemas, which are closed to a tenant's role."""
    if has_storage(connection) and (owner := connection.execute(_OWNER_IF_CLOSED).fetchone()):
        raise TrialhouseError(
            f"This command is for the warehouse's owner, {owner[0]}. The role "
            f"{value_of(connection, 'select current_user')} may not read the input or change it. "
            "Ask the owner, or use `trialhouse status` to see what has been loaded."
        )


def refuse_newer_storage(connection: Connection) -> None:
    """The same check as the macro `stored_format`, for what works without dbt."""
    if not has_storage(connection):
        return
    stored = value_of(connection, "select coalesce(max(format_version), 0) from $ledger.storage")
    if stored > (known := read_variables()["storage_format"]):
        raise TrialhouseError(
            f"This database has storage format {stored}, which is newer than this release knows "
            f"({known}). Upgrade trialhouse. Nothing was changed."
        )
