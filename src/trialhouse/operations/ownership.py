"""What trialhouse made, in the warehouse and beside it. See macros/guards/ownership.sql."""

from typing import NamedTuple

from psycopg import sql

from trialhouse.postgres.connection import Connection

_REGISTERS = """
select nspname, has_schema_privilege(relnamespace, 'usage')
    and has_table_privilege(pg_class.oid, 'select')
    and (nspname = '$ledger' or pg_has_role(relowner, 'usage'))
from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
where relname = 'own_object' and (
    nspname = '$ledger'
    or obj_description(pg_class.oid, 'pg_class') = 'trialhouse: built aside from $ledger'
)
order by nspname
"""


class Owned(NamedTuple):
    ids: list[int]
    """The oids of the tables, views and functions."""
    closed: list[str]
    """The staging schemas of the sandboxes that this role may not change."""


def read_owned(connection: Connection) -> Owned:
    """Those of the warehouse, and of its replay, its verification and its sandboxes."""
    owned = Owned([], [])
    for schema, is_open in connection.execute(_REGISTERS).fetchall():
        if is_open:
            query = sql.SQL("select object_id from {}.own_object").format(sql.Identifier(schema))
            owned.ids.extend(object_id for (object_id,) in connection.execute(query))
        else:
            owned.closed.append(schema)
    return owned
