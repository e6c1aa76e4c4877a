"""A brute-force model of docs/history.md, and the means to hold a warehouse against it.

The model shares only the catalogue and the seeds with the product.

    events = random_events("acme", seed=1)      # or Delivery(...), Withdrawal(...), LiveTable(...)
    for event in events:
        apply_event(warehouse, event, tmp_path)
    warehouse.catch_up()
    with warehouse.connect() as connection:
        assert differences(expected_tables(events), read_tables(connection)) == []

Events are listed in the order in which they reached the warehouse. To land a file some other way,
call `write_file` and pass the delivery's tenant, as-of time and `replace` to the loader. With live
tables or inputs, add the event that `observe_snapshot` returns after each `dbt run` or `dbt build`.
`catch_up` cannot be counted on to take a snapshot.
"""

from oracle.comparer import dataset_differences, differences, observe_snapshot, read_tables
from oracle.events import Delivery, Event, Input, LiveTable, LogWithdrawal, Snapshot, Withdrawal, at
from oracle.generator import random_events
from oracle.tables import Tables, expected_tables
from oracle.writer import apply_event, write_file

__all__ = [
    "Delivery",
    "Event",
    "Input",
    "LiveTable",
    "LogWithdrawal",
    "Snapshot",
    "Tables",
    "Withdrawal",
    "apply_event",
    "at",
    "dataset_differences",
    "differences",
    "expected_tables",
    "observe_snapshot",
    "random_events",
    "read_tables",
    "write_file",
]
