"""What a run did with a load, as the models recorded it."""

from dataclasses import dataclass

from trialhouse.postgres.database import Database

_CHANGES = """
select model_nm, inserted_qty, updated_qty, deleted_qty
from $staging.model_state
where written_run_sk >= %s and schema_nm in ('$atomic', '$dimensional')
    and inserted_qty + updated_qty + deleted_qty > 0
order by schema_nm, model_nm
"""
_FINDINGS = "select count(*) from $audit.finding where tenant_sk = %s"


@dataclass(frozen=True)
class Outcome:
    """Each public table that changed, with its inserts, updates and deletes; and the findings."""

    changes: list[tuple[str, int, int, int]]
    finding_qty: int


def read_outcome(database: Database, run_sk: int, tenant_sk: int) -> Outcome:
    with database.connect() as connection:
        changes = connection.execute(_CHANGES, [run_sk]).fetchall()
        return Outcome(changes, connection.execute(_FINDINGS, [tenant_sk]).fetchall()[0][0])
