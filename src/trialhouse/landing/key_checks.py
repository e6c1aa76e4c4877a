"""Checks on a call's own rows, which need nothing that has landed."""

from collections.abc import Sequence

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part
from trialhouse.landing.incoming import compose, key_parts, listed
from trialhouse.landing.options import MAX_KEY_BYTES
from trialhouse.landing.pieces import cells_in, whole_pieces
from trialhouse.postgres.connection import Connection, value_of

MAX_CODE_CHARACTERS = 80

_FIRST_FAULT = """
select part_num, row_num, fault_num
from (select part_num, row_num, case {faults} end as fault_num from {incoming}) as checked
where fault_num is not null
order by part_num, row_num
limit 1
"""

# Most files repeat no key, and numbers are much quicker to sort than rows.
_MAY_REPEAT = """
select count(*) > count(distinct hash_record_extended(row({key}, part_num, study_id), 0))
from {incoming} as sent
"""

# Rows of one delivery that share a key and an instant. All but the first are repeats or conflicts.
_FIND_REPEATS = """
create temp table repeated as
select * from (
    select
        part_num,
        row_num,
        first_value(row_num) over same_key as first_row_num,
        first_value(row_hash) over same_key <> row_hash as is_conflict
    from {incoming} as sent
    window same_key as (partition by {key}, part_num, study_id collate "C" order by row_num)
) as compared
where row_num <> first_row_num
"""

_FIRST_CONFLICT = """
select
    repeated.part_num,
    repeated.first_row_num,
    repeated.row_num,
    jsonb_agg(to_jsonb(sent) order by sent.row_num)
from (select * from repeated where is_conflict order by part_num, row_num limit 1) as repeated
inner join {incoming} as sent
    on repeated.part_num = sent.part_num
        and sent.row_num in (repeated.first_row_num, repeated.row_num)
group by 1, 2, 3
"""

_DROP_REPEATS = """
delete from {incoming} as sent using repeated
where sent.part_num = repeated.part_num and sent.row_num = repeated.row_num
"""


def check_keys(
    connection: Connection, dataset: Dataset, parts: Sequence[Part], joined: Sequence[Delivery] = ()
) -> None:
    """Refuse a blank, overlong or conflicting key, and drop exact repeats.

    The rows of the `joined` deliveries have all been filed under their first parts.
    """
    _refuse_unfit_keys(connection, dataset, parts)
    if dataset.is_document:
        return
    key: list[sql.Composable] = [*key_parts(dataset, dataset.key, "sent")]
    key = key or [sql.Identifier("row_hash")]
    if dataset.is_feed:
        key.append(sql.Identifier("changed_ts"))
    if not value_of(connection, compose(dataset, _MAY_REPEAT, key=listed(key))):
        return
    if connection.execute(compose(dataset, _FIND_REPEATS, key=listed(key))).rowcount:
        _refuse_conflict(connection, dataset, parts, joined)
        connection.execute(compose(dataset, _DROP_REPEATS))
    connection.execute("drop table pg_temp.repeated")


def _faults(dataset: Dataset) -> list[tuple[str, str, str]]:
    """A column, a condition on it, and what to tell the user."""
    faults = [(name, "{} is null", "is blank. Every row needs one.") for name in dataset.required]
    if dataset.study_column:
        problem = "is blank. Every row needs one, unless --study names the study."
        faults.insert(0, ("study_id", "{} is null", problem))
    for name in dict.fromkeys(["study_id", *dataset.required, *dataset.identity]):
        problem = f"is longer than a key's limit of {MAX_KEY_BYTES:,} bytes. Shorten it."
        faults.append((name, f"octet_length({{}}) > {MAX_KEY_BYTES}", problem))
    if "relationship_type_cd" in dataset.key:
        problem = f"is longer than the limit of {MAX_CODE_CHARACTERS} characters. Shorten it."
        faults.append(("relationship_type_cd", f"length({{}}) > {MAX_CODE_CHARACTERS}", problem))
    return faults


def _refuse_unfit_keys(connection: Connection, dataset: Dataset, parts: Sequence[Part]) -> None:
    faults = _faults(dataset)
    cases = sql.SQL(" ").join(
        sql.SQL(f"when {condition} then {number}").format(sql.Identifier(column))
        for number, (column, condition, _) in enumerate(faults)
    )
    for part_num, row, number in connection.execute(compose(dataset, _FIRST_FAULT, faults=cases)):
        column, _, problem = faults[number]
        name = dataset.spell(dataset.study_column or column if column == "study_id" else column)
        raise InputRefusedError(parts[part_num].place, f"{name} {problem}", row=row)


def _refuse_conflict(
    connection: Connection, dataset: Dataset, parts: Sequence[Part], joined: Sequence[Delivery]
) -> None:
    for part_num, first_row, row, pair in connection.execute(compose(dataset, _FIRST_CONFLICT)):
        one, other = ((values.pop("other") or {}) | values for values in pair)
        if parts[part_num].spooled:
            part, study = parts[part_num], one["study_id"]
            led = (each.parts for each in joined if (each.part, each.study_id) == (part, study))
            pieces = whole_pieces(next(led, [part]), study)
            one, other = one | cells_in(pieces, first_row), other | cells_in(pieces, row)
        key = ", ".join(f"{dataset.spell(name)} {one[name]}" for name in dataset.key if one[name])
        if parts[part_num].is_change:
            key += f" at {one['changed_ts']}"
        differing = sorted(
            dataset.spell(name.replace("deleted_ind", "deleted"))
            for name in (one.keys() | other.keys()) - {"row_num", "row_hash", *dataset.key}
            if one.get(name) != other.get(name)
        )
        raise InputRefusedError(
            f"{parts[part_num].place}, rows {first_row} and {row}",
            f"both are for {key}, but they differ in {', '.join(differing[:5])}. "
            "Keep one of them, or correct the key.",
        )
