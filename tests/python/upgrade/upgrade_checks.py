"""How the tests look at a warehouse, before and after an upgrade."""

from collections import Counter

from psycopg import sql

PUBLIC = ["atomic", "dimensional", "audit", "reporting"]
SCHEMAS = ["landing", "ledger", "live", "snapshots", *PUBLIC]
FINDINGS = [("audit", "finding"), ("reporting", "finding")]
PLACE = ("study_id", "key_txt", "row_num")
SHOWED_STAND_INS = ["history", "sponsorship", "portfolio"]

COLUMNS = """
    select nspname, relname, attname, format_type(atttypid, atttypmod)
    from pg_attribute
    inner join pg_class on pg_class.oid = attrelid
    inner join pg_namespace on pg_namespace.oid = relnamespace
    where nspname = any(%s) and relkind in ('r', 'p', 'v', 'm') and attnum > 0 and not attisdropped
    order by nspname, relname, attnum
"""


def relations(warehouse, schemas=SCHEMAS):
    """The names and types of each table's and view's columns, in order."""
    found = {}
    for schema, name, column, kind in warehouse.query(COLUMNS, [schemas]):
        found.setdefault((schema, name), []).append((column, kind))
    return found


def rows(warehouse, columns_by_relation):
    found = {}
    with warehouse.connect() as connection:
        for relation, columns in columns_by_relation.items():
            query = sql.SQL("select cast(row({}) as text) from {}").format(
                sql.SQL(", ").join(sql.Identifier(name) for name, _ in columns),
                sql.Identifier(*relation),
            )
            found[relation] = Counter(row for (row,) in connection.execute(query))
    return found


def history(warehouse, table, column, key, tenant="acme"):
    """One key's versions, as `A[2024-01-01,2024-02-01) B[2024-02-01,)`."""
    versions = warehouse.query(
        f"select {column}, valid_from_ts::date, valid_to_ts::date"
        f" from {table} inner join atomic.tenant using (tenant_sk)"
        f" where tenant_cd = '{tenant}' and {key} order by valid_from_ts"
    )
    return " ".join(f"{value}[{start},{end or ''})" for value, start, end in versions)


def born(warehouse, person, tenant="acme", prefix=""):
    people = f"{prefix}dimensional.biologic_entity_dimension"
    return history(warehouse, people, "birth_dtc", f"biologic_entity_id = '{person}'", tenant)


def site_names(warehouse):
    return history(warehouse, "dimensional.study_site_dimension", "site_nm", "site_id = '701'")


def lab_names(warehouse):
    resources = "dimensional.trial_resource_dimension"
    return history(warehouse, resources, "resource_nm", "resource_id = 'LAB'")
