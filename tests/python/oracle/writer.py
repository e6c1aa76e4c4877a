"""Make events happen in a real warehouse."""

import csv
import hashlib
import io
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from psycopg import sql

from oracle.dataset_generator import VARIABLES
from oracle.events import Delivery, LiveTable, Row, Withdrawal
from trialhouse.postgres.connection import Connection
from warehouse import Warehouse


def write_file(delivery: Delivery, folder: Path) -> Path:
    """Write a delivery as CSV, in a new folder under `folder`. Returns what to load."""
    own = Path(tempfile.mkdtemp(prefix=_tag(delivery), dir=folder))
    for name, rows in delivery.files().items():
        (own / name).parent.mkdir(exist_ok=True)
        (own / name).write_bytes(_as_csv(rows, VARIABLES.get(delivery.dataset, ())))
    return own if delivery.split else own / name


def _tag(delivery: Delivery) -> str:
    """Stands in the file names of all that has landed from these files."""
    sent = (delivery.dataset, [sorted(row.items()) for row in delivery.rows], delivery.split)
    return hashlib.sha256(repr(sent).encode()).hexdigest()[:16]


def _as_csv(rows: Sequence[Row], variables: Iterable[str]) -> bytes:
    text = io.StringIO()
    header = list({column: 0 for row in rows for column in row}) or ["STUDYID", *variables]
    writer = csv.DictWriter(text, header)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def apply_event(
    warehouse: Warehouse, event: Delivery | Withdrawal | LiveTable, folder: Path
) -> None:
    """Land a file through the loader, withdraw one, or fill a live table. Runs no model."""
    if isinstance(event, Delivery):
        path = write_file(event, folder)
        options = {} if event.rows else {"study": event.empty_study, "allow_shrink": True}
        warehouse.land(
            path, tenant=event.tenant, as_of=event.as_of, replace=event.replace, **options
        )
        return
    with warehouse.connect(autocommit=False) as connection:
        if isinstance(event, Withdrawal):
            _withdraw(connection, event.delivery)
        else:
            _fill(connection, event)


def _withdraw(connection: Connection, delivery: Delivery) -> None:
    connection.execute("select ledger.lock()")
    (number,) = connection.execute("select nextval('ledger.load_info_seq')").fetchone()
    connection.execute(
        """
        update landing.delivery set
            withdrawn_num = %s,
            withdrawn_ts = now() at time zone 'UTC',
            withdrawn_by_nm = 'test',
            withdrawn_reason_txt = 'sent by mistake'
        where
            withdrawn_num is null and tenant_sk = staging.tenant_key(%s) and dataset_nm = %s
            and strpos(file_nm, %s) > 0 and (kind_cd = 'change' or as_of_ts = %s)
        """,
        [number, delivery.tenant, delivery.dataset, _tag(delivery), delivery.as_of],
    )


def _fill(connection: Connection, live: LiveTable) -> None:
    table = sql.Identifier("live", live.entity)
    connection.execute(sql.SQL("delete from {} where tenant = %s").format(table), [live.tenant])
    for row in live.rows:
        connection.execute(
            sql.SQL("insert into {} (tenant, {}) values (%s, {})").format(
                table,
                sql.SQL(", ").join(map(sql.Identifier, row)),
                sql.SQL(", ").join(sql.Placeholder() * len(row)),
            ),
            [live.tenant, *row.values()],
        )
