"""Let a role read some tenants. The policies themselves are made in macros/access/."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from psycopg import errors, sql

from trialhouse.catalogue.schemas import INPUT_SCHEMAS, PUBLIC_SCHEMAS
from trialhouse.errors import TrialhouseError
from trialhouse.landing.writing import user_name
from trialhouse.operations.session import open_warehouse, tenant_key
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock

_PATIENCE_SECONDS = 30

_ABOVE_POLICIES = """
select rolsuper or rolbypassrls or pg_has_role(
    pg_roles.oid, (select relowner from pg_class where oid = '$ledger.access'::regclass), 'member'
)
from pg_roles where rolname = %s
"""
_HELD = """
select tenant_cd, unblinded_ind = 1 from $ledger.access
where role_nm = %s and revoked_ts is null order by tenant_cd
"""
_GRANT = """
insert into $ledger.access (role_nm, tenant_sk, tenant_cd, unblinded_ind, granted_ts, granted_by_nm)
values (%s, %s, %s, %s, now() at time zone 'UTC', coalesce(%s, session_user))
on conflict do nothing
"""
_REVOKE = """
update $ledger.access
set revoked_ts = now() at time zone 'UTC', revoked_by_nm = coalesce(%s, session_user)
where role_nm = %s and tenant_cd = any(%s) and revoked_ts is null
"""
_PUBLIC_RELATIONS = """
select schema_nm, model_nm from $staging.model_state
where schema_nm = any(%s) and to_regclass(relation_nm) is not null order by relation_nm
"""
_READABLE_PRIVATE = """
select min(nspname || '.' || relname) from pg_class
inner join pg_namespace on relnamespace = pg_namespace.oid
where nspname = any(%(schemas)s) and relkind in ('r', 'p', 'v', 'm', 'f')
    and (nspname = '$live' or pg_class.oid in (select object_id from $ledger.own_object))
    and has_schema_privilege(%(role)s, pg_namespace.oid, 'usage')
    and has_any_column_privilege(%(role)s, pg_class.oid, 'select')
"""
_READABLE_ARM = """
select min(relation_nm)
from $staging.model_state, unnest($ledger.blinded_columns(to_regclass(relation_nm))) as arm
where has_column_privilege(%s, to_regclass(relation_nm), arm, 'select')
"""


@dataclass(frozen=True)
class Access:
    """All that a role has been granted."""

    tenants: list[str]
    unblinded: bool
    without_data: list[str]


def grant(
    database: Database, role: str, tenants: Sequence[str], *, unblinded: bool = False
) -> Access:
    """Add tenants to a role's, or change whether it is blinded."""
    with _changing_access(database) as connection:
        _check_role(connection, role)
        held = connection.execute(_HELD, [role]).fetchall()
        differing = [tenant for tenant, was_unblinded in held if was_unblinded != unblinded]
        if others := [tenant for tenant in differing if tenant not in tenants]:
            raise TrialhouseError(
                f"{role} is {'blinded' if unblinded else 'unblinded'} for {', '.join(others)}, "
                "and PostgreSQL hides a column from a role for all tenants or for none. Use a "
                "second role, or name all of its tenants to change them together."
            )
        connection.execute(_REVOKE, [user_name(), role, differing])
        for tenant in tenants:
            key = tenant_key(connection, tenant)
            connection.execute(_GRANT, [role, key, tenant, int(unblinded), user_name()])
        _apply(connection)
        _refuse_other_ways_in(connection, role, unblinded)
        return _access_of(connection, role)


def revoke(database: Database, role: str, tenants: Sequence[str] = ()) -> Access:
    """Take some tenants from a role, or with none named, all."""
    with _changing_access(database) as connection:
        held = _access_of(connection, role).tenants
        if not held or not set(tenants) <= set(held):
            has = f"only {', '.join(held)}" if held else "no tenant"
            raise TrialhouseError(f"{role} has been granted {has}. Nothing was revoked.")
        connection.execute(_REVOKE, [user_name(), role, list(tenants or held)])
        left = _access_of(connection, role)
        if not left.tenants and connection.execute(_ABOVE_POLICIES, [role]).rowcount:
            _revoke_privileges(connection, role)
        _apply(connection)
        return left


@contextmanager
def _changing_access(database: Database) -> Iterator[Connection]:
    with open_warehouse(database) as connection:
        hold_lock(connection, "runs")
        # A policy needs its table to itself, and all new queries queue behind it while it waits.
        connection.execute(f"set lock_timeout = '{_PATIENCE_SECONDS}s'")
        try:
            with connection.transaction():
                yield connection
        except (errors.LockNotAvailable, errors.DeadlockDetected):
            raise TrialhouseError(
                "A long query or an open transaction is using the public tables. "
                "Nothing was changed. Try again when it has ended."
            ) from None


def _check_role(connection: Connection, role: str) -> None:
    found = connection.execute(_ABOVE_POLICIES, [role]).fetchone()
    if found is None:
        name = value_of(connection, "select quote_ident(%s)", [role])
        raise TrialhouseError(f"There is no role {role}. Make it first: create role {name} login")
    if found[0]:
        raise TrialhouseError(
            f"Row-level security does not bind {role}: it is a superuser, has BYPASSRLS, or can "
            "act as the warehouse's owner. Use a role that is none of these."
        )


def _public_relations(connection: Connection) -> list[tuple[str, str]]:
    schemas = connection.schemas.names(PUBLIC_SCHEMAS)
    return connection.execute(_PUBLIC_RELATIONS, [schemas]).fetchall()


def _apply(connection: Connection) -> None:
    for schema, name in _public_relations(connection):
        connection.execute("select $ledger.apply_access(%s)", [f"{schema}.{name}"])


def _revoke_privileges(connection: Connection, role: str) -> None:
    relations = _public_relations(connection)
    objects = [sql.SQL("select on {}").format(sql.Identifier(*each)) for each in relations]
    for schema in {schema for schema, _ in relations}:
        objects.append(sql.SQL("usage on schema {}").format(sql.Identifier(schema)))
    for each in objects:
        connection.execute(sql.SQL("revoke {} from {}").format(each, sql.Identifier(role)))


def _refuse_other_ways_in(connection: Connection, role: str, unblinded: bool) -> None:
    private = connection.schemas.names([*INPUT_SCHEMAS, "staging", "ledger"])
    readable = value_of(connection, _READABLE_PRIVATE, {"role": role, "schemas": private})
    if not readable and not unblinded and (table := value_of(connection, _READABLE_ARM, [role])):
        readable = f"what tells the treatment arm in {table}"
    if readable:
        raise TrialhouseError(
            f"{role} can read {readable} by another grant: its own, a group's or PUBLIC's. "
            "Revoke that first. Nothing was granted."
        )


def _access_of(connection: Connection, role: str) -> Access:
    held = connection.execute(_HELD, [role]).fetchall()
    known = {name for (name,) in connection.execute("select tenant_cd from $ledger.tenant")}
    tenants = [tenant for tenant, _ in held]
    unblinded = any(is_unblinded for _, is_unblinded in held)
    return Access(tenants, unblinded, [tenant for tenant in tenants if tenant not in known])
