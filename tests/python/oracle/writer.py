"""Make events happen in a real warehouse."""

import csv
import hashlib
import io
import tempfile
from pathlib import Path

from psycopg import sql

from oracle.events import Delivery, LiveTable, Withdrawal
from trialhouse.postgres.database import Connection
from warehouse import Warehouse


def write_file(delivery: Delivery, folder: Path) -> Path:
    """Write a delivery as CSV, in a new folder under `folder`."""
    path = Path(tempfile.mkdtemp(dir=folder)) / f"{delivery.dataset}.csv"
    path.write_bytes(_as_csv(delivery))
    return path


def _as_csv(delivery: Delivery) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list({column: 0 for row in delivery.rows for column in row}))
    writer.writeheader()
    writer.writerows(delivery.rows)
    return text.getvalue().encode()


def apply_event(
    warehouse: Warehouse, event: Delivery | Withdrawal | LiveTable, folder: Path
) -> None:
    """Land a file through the loader, withdraw one, or fill a live table. Runs no model."""
    if isinstance(event, Delivery):
        path = write_file(event, folder)
        warehouse.land(path, tenant=event.tenant, as_of=event.as_of, replace=event.replace)
        return
    with warehouse.connect(autocommit=False) as connection:
        if isinstance(event, Withdrawal):
            _withdraw(connection, event.delivery)
        else:
            _fill(connection, event)


def _withdraw(connection: Connection, delivery: Delivery) -> None:
    sha256 = hashlib.sha256(_as_csv(delivery)).hexdigest()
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
            and file_sha256 = %s and (kind_cd = 'change' or as_of_ts = %s)
        """,
        [number, delivery.tenant, delivery.dataset, sha256, delivery.as_of],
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
