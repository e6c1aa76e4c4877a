"""Tells the models what an erasure deleted, so that a refresh recomputes what rested on it.

A site, for one, may have had no other subject. See macros/refresh/changed_key.sql.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from trialhouse.operations.traces import Place
from trialhouse.postgres.connection import Connection

_RECORDS = "$atomic.study_observation"
_RECORD_KEYS = ("study_observation_sk", "shared_key_sk")
# They hold nothing of a record but in that record's own rows, which the erasure deletes.
_BY_RECORD = ("study_observation", "study_observation_blinded", "dataset_part", "dataset_layout")

_MODELS = """
select relation_nm, model_nm, watched_nms, landing_table_nms from $staging.model_state
where jsonb_array_length(column_nms) > 0 and to_regclass(relation_nm) is not null
"""
_QUEUE = """
insert into $staging.changed_key (reader_nm, watched_nm, tenant_sk, key_txt, key_txts)
values (%s, %s, %s, %s, cast(%s as text[]))
"""
# Any other column of a user's model may hold the person's own text, and its reader may never run.
_TEXT_KEYS = """
delete from $staging.changed_key
where tenant_sk = %s and key_txt is not null and watched_nm <> 'amended'
    and split_part(watched_nm, '.', 3) !~ '(_sk|_ind|study_id|^relationship_type_cd)$'
returning reader_nm
"""
_SHARES_KEY = f"""
select 1 from {_RECORDS}
where tenant_sk = %(tenant_sk)s and (
    study_observation_sk = any(cast(%(keys)s as bigint[]))
    or shared_key_sk = any(cast(%(keys)s as bigint[]))
)
limit 1
"""


class Repairs:
    """The caller holds the lock `runs`, and deletes in the same transaction."""

    def __init__(self, connection: Connection, tenant_sk: int) -> None:
        self._connection, self._tenant_sk = connection, tenant_sk
        self._models = connection.execute(_MODELS).fetchall()
        self._watches: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for reader, _, watched_names, _ in self._models:
            for watched in watched_names:
                self._watches[".".join(watched.split(".")[:2])].append((reader, watched))

    def columns_of(self, place: Place) -> list[str]:
        """Those of which `note_deleted` needs the values."""
        watched = {name.split(".")[2] for _, name in self._watches[place.name]}
        if place.name == self._connection.schemas.fill(_RECORDS):
            watched.update(_RECORD_KEYS)
        return sorted(watched & set(place.columns))

    def note_deleted(self, place: Place, rows: Sequence[dict[str, Any]]) -> None:
        if not rows:
            return
        # A live key's neighbouring versions are not found by the looks that lost a row.
        is_live = place.layer == "snapshots" or place.table.startswith("stg_live__")
        for reader, watched in self._watches[place.name]:
            keys = {row.get(watched.split(".")[2]) for row in rows}
            if watched.endswith(".as_they_are"):
                keys.discard(None)
            if is_live or None in keys:
                self._queue_all(reader)
            elif keys:
                self._queue(reader, watched, keys)
        for relation, name, _, landing_tables in self._models:
            is_own = relation == place.name
            # A finding is matched by its text, and may have been another's.
            if is_own and "kind_cd" in place.columns:
                self._queue_all(relation)
            if is_own and _RECORD_KEYS[1] in rows[0] and self._shared_a_key(rows):
                self._queue_all(relation)
            if place.is_packed and place.table in landing_tables and name not in _BY_RECORD:
                self._queue_all(relation)

    def note_deliveries(self, numbers: Collection[int]) -> None:
        """These have lost a row, and are read again."""
        query = """
            select distinct landing_table_nm from $landing.delivery
            where load_info_sk = any(cast(%s as bigint[]))
        """
        tables = {name for (name,) in self._connection.execute(query, [list(numbers)])}
        for relation, name, _, landing_tables in self._models:
            if tables.intersection(landing_tables) and name not in _BY_RECORD:
                self._queue(relation, "amended", numbers)

    def drop_text_keys(self) -> None:
        """Comes last. Those who waited for such keys recompute all."""
        for (reader,) in set(self._connection.execute(_TEXT_KEYS, [self._tenant_sk])):
            self._queue_all(reader)

    def _shared_a_key(self, records: Sequence[dict[str, Any]]) -> bool:
        """Whether a record that stays has a natural key of these, and so may get another Sk."""
        keys = {each["shared_key_sk"] or each["study_observation_sk"] for each in records}
        values = {"tenant_sk": self._tenant_sk, "keys": list(keys)}
        return self._connection.execute(_SHARES_KEY, values).rowcount > 0

    def _queue(self, reader: str, watched: str, keys: Collection[object]) -> None:
        texts = sorted(map(str, keys))
        self._connection.execute(_QUEUE, [reader, watched, self._tenant_sk, texts[0], texts])

    def _queue_all(self, reader: str) -> None:
        self._connection.execute(_QUEUE, [reader, "erasure", 0, None, None])
