"""What a reader sees of the public tables at one instant, and over a while."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from warehouse import Warehouse

_TABLES = """
select schemaname || '.' || tablename from pg_tables
where schemaname in ('atomic', 'dimensional', 'audit') and tablename <> all(%s) order by 1
"""
# The first is large and never changes. The second gains a row with each run.
_LEFT_OUT = ["calendar_dimension", "load_info"]
_DIGEST = "select '{0}', sum(hashtextextended(cast(held as text), 0)) from {0} as held"

State = frozenset[tuple[str, int | None]]


def read_state(warehouse: Warehouse, *role: str) -> State:
    """A digest of each table. Fails if a lock keeps it out for longer than a vacuum would."""
    with warehouse.connect(*role) as connection:
        connection.execute("set lock_timeout = '10s'; set jit = off")
        tables = connection.execute(_TABLES, [_LEFT_OUT]).fetchall()
        query = " union all ".join(_DIGEST.format(name) for (name,) in tables)
        return frozenset(connection.execute(query))


@contextmanager
def polling(warehouse: Warehouse, *role: str) -> Iterator[list[State]]:
    """The states that follow one another from before the block until after it."""
    seen, is_over = [read_state(warehouse, *role)], Event()

    def poll() -> None:
        is_last = False
        while not is_last:
            is_last = is_over.wait(0.05)
            if (state := read_state(warehouse, *role)) != seen[-1]:
                seen.append(state)

    with ThreadPoolExecutor() as pool:
        polled = pool.submit(poll)
        try:
            yield seen
        finally:
            is_over.set()
        polled.result()
