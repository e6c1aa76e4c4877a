"""Remembers each tenant's declared tables, and applies a new key or subject to what has landed."""

from collections.abc import Sequence

from psycopg import errors

from trialhouse.catalogue.declarations import Declaration
from trialhouse.catalogue.people import ERASED_MARK, PERSON, SUBJECT
from trialhouse.catalogue.sources import SDTM, TABLE
from trialhouse.errors import InputRefusedError, TrialhouseError
from trialhouse.landing.declared import DeclaredTables
from trialhouse.landing.deliveries import Delivery, LoadSummary
from trialhouse.landing.erased import key_of, person_id
from trialhouse.landing.options import LoadOptions
from trialhouse.postgres.blocks import unpacked
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.locks import recompute_all

_REMEMBERED = """
select table_nm, key_column_nms, subject_column_nm, study_column_nm, file_nm
from $landing.declared_table where tenant_sk = $staging.tenant_key(%s)
"""
_FORGET = "delete from $landing.declared_table where tenant_sk = %s and table_nm = %s"
_REMEMBER = """
insert into $landing.declared_table (
    tenant_sk, table_nm, dataset_nm, key_column_nms, key_nms, subject_column_nm, study_column_nm,
    file_nm
) values (%s, %s, %s, %s, %s, %s, %s, %s)
"""
_OF_SDTM = """
select dataset_nm from $landing.delivery
where tenant_sk = %s and source_cd = %s and dataset_nm = any(%s) limit 1
"""
_LAYOUTS = """
select layout_sk, separator_txt, array_position(variable_nms, %s) from $landing.dataset_layout
where tenant_sk = %s and dataset_nm = %s
"""
_OF_LAYOUT = "tenant_sk = %(tenant_sk)s and layout_sk = %(layout_sk)s"
_TIE = f"""
update pg_temp.unpacked_row
set subject_id = nullif(split_part(cell_txt, %(separator)s, cast(%(place)s as integer)), '')
where {_OF_LAYOUT}
"""
_ERASED_KEYS = "select array(select erased_sk from $ledger.erased_key where tenant_sk = %s)"
_ERASED = "= any(cast(%(keys)s as bigint[]))"
# An erasure has put its mark for the id in the rows that it could not tell were the person's.
_DROP_ERASED = f"""
delete from pg_temp.unpacked_row
where {_OF_LAYOUT} and subject_id is not null and (
    subject_id = %(mark)s
    or {key_of(SUBJECT, "study_id", "subject_id")} {_ERASED}
    or {key_of(PERSON, person_id("cast(%(local_ids)s as integer)", "subject_id"))} {_ERASED}
)
"""


def read_remembered(connection: Connection, tenant: str) -> dict[str, Declaration]:
    """Takes no lock that outlasts it, since the storage may be in the making."""
    try:
        with connection.transaction(force_rollback=True):
            rows = connection.execute(_REMEMBERED, [tenant]).fetchall()
    except (errors.UndefinedTable, errors.UndefinedFunction, errors.InvalidSchemaName):
        return {}
    return {name: Declaration(name, tuple(key), *rest) for name, key, *rest in rows}


def changed_tables(tables: DeclaredTables) -> list[Declaration]:
    """Those whose landed rows get another key or another subject."""
    met = (tables.declarations[name] for name in tables.datasets if name in tables.remembered)
    return [each for each in met if _identity(each) != _identity(tables.remembered[each.name])]


def _identity(declaration: Declaration | None) -> object:
    return declaration and (declaration.key, declaration.subject)


def settle(
    connection: Connection, tables: DeclaredTables, options: LoadOptions, summary: LoadSummary
) -> bool:
    """Check the call's declarations and store them. True if that is worth a commit by itself.

    The caller holds the ledger lock, and the lock `runs` if a table has changed.
    """
    _refuse_clashes(connection, options.tenant, summary.tenant_sk, tables, summary.deliveries)
    for each in changed_tables(tables):
        verb = "would get" if options.dry_run else "gets"
        subjects = f", and its subjects from {each.subject}" if each.subject else ""
        key = ", ".join(each.key)
        summary.warnings.append(f"the whole history of {each.name} {verb} the key {key}{subjects}.")
    if options.dry_run or not tables.datasets:
        return False
    summary.erased_qty += _remember(
        connection, summary.tenant_sk, tables, summary.deliveries, options.local_ids
    )
    return tables.declarations != tables.remembered


def _refuse_clashes(
    connection: Connection,
    tenant: str,
    tenant_sk: int,
    tables: DeclaredTables,
    deliveries: Sequence[Delivery],
) -> None:
    """A name stands for one dataset, since `dataset_row` goes by it."""
    stored = read_remembered(connection, tenant)
    for name in tables.datasets:
        mine = map(_identity, (tables.remembered.get(name), tables.declarations[name]))
        if _identity(stored.get(name)) not in mine:
            raise TrialhouseError(f"Another load has declared {name} meanwhile. Load it again.")
    for each in deliveries:
        if each.dataset.rules is SDTM and each.dataset.name in {*stored, *tables.datasets}:
            problem = f"{each.dataset.label} is the name of a table with a declared key."
            raise InputRefusedError(each.part.place, f"{problem} Give the dataset another DOMAIN.")
    if new := [*tables.datasets.keys() - stored.keys()]:
        for (name,) in connection.execute(_OF_SDTM, [tenant_sk, SDTM.name, new]):
            raise TrialhouseError(
                f"This tenant has an SDTM dataset {name.upper()}. Give the table another name."
            )


def _remember(
    connection: Connection,
    tenant_sk: int,
    tables: DeclaredTables,
    deliveries: Sequence[Delivery],
    local_ids: bool,
) -> int:
    """Returns the number of erased people's rows that a new subject column has shown, which go."""
    changed = changed_tables(tables)
    sent = {each.dataset.name for each in deliveries if each.dataset.rules is TABLE}
    for each in map(tables.declarations.__getitem__, sent | {each.name for each in changed}):
        if each != tables.remembered.get(each.name):
            names = each.name, TABLE.spell(each.name), [*each.key], [*map(TABLE.spell, each.key)]
            connection.execute(_FORGET, [tenant_sk, each.name])
            others = each.subject, each.study_column, each.file_name
            connection.execute(_REMEMBER, [tenant_sk, *names, *others])
    keys = value_of(connection, _ERASED_KEYS, [tenant_sk]) if changed else []
    erased = {"mark": ERASED_MARK, "keys": keys, "local_ids": int(local_ids)}
    erased_qty = 0
    for each in changed:
        if each.subject and each.subject != tables.remembered[each.name].subject:
            values = [TABLE.spell(each.subject), tenant_sk, TABLE.spell(each.name)]
            for layout_sk, separator, place in connection.execute(_LAYOUTS, values).fetchall():
                of_layout = {"tenant_sk": tenant_sk, "layout_sk": layout_sk}
                with unpacked(connection, tenant_sk, _OF_LAYOUT, of_layout):
                    connection.execute(_TIE, of_layout | {"separator": separator, "place": place})
                    erased_qty += connection.execute(_DROP_ERASED, of_layout | erased).rowcount
    if changed:
        recompute_all(connection)
    connection.execute(
        "select $ledger.note_rows('{$landing.declared_table,$landing.dataset_block}')"
    )
    return erased_qty
