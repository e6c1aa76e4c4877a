"""Take a log, the sample transfers with one of them late, and a live table; join two ids."""

from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any

from trialhouse.dbt.runner import catch_up
from trialhouse.demo.subjects import FIRST_ID, PERSON
from trialhouse.demo.transfers import write_transfers
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions
from trialhouse.operations.identity import record_same
from trialhouse.postgres.database import Database

DATABASE_NAME = "trialhouse_demo"
LATE_DAY = date(2024, 3, 1)
_LOG = {"model": "demo_person_log", "entity": "biologic_entity", "kind": "changes", "sender": "ehr"}

_HISTORY = """
    select
        subject.study_id as study,
        subject.subject_id as subject,
        bridge.valid_from_ts::date as valid_from,
        bridge.valid_to_ts::date as valid_to,
        subject.arm_cd as arm,
        person.birth_dtc as born,
        person.ethnicity_cd as ethnicity,
        bridge.effective_from_dt as took_part_from,
        bridge.effective_to_dt as took_part_to
    from $dimensional.biologic_entity_study_subject_bridge as bridge
    inner join $dimensional.biologic_entity_dimension as person
        using (tenant_sk, biologic_entity_dk)
    inner join $dimensional.study_subject_dimension as subject using (tenant_sk, study_subject_dk)
    where person.biologic_entity_id in (
        select biologic_entity_id from $reporting.person where person_id = %s
    )
    order by study, subject, valid_from
"""


def play(database: Database, folder: Path, tell: Callable[[str], None]) -> None:
    """Fill an empty database. `tell` gets a line as each step begins."""
    transfers = write_transfers(folder)
    late = transfers.pop(LATE_DAY)

    tell("Building the warehouse, with a dbt model of a hospital's log as its input.")
    catch_up(database, variables={"trialhouse_inputs": [_LOG]})

    tell(f"Loading {len(transfers)} monthly transfers of two made-up studies; March's is missing.")
    load_files(database, list(transfers.values()), LoadOptions())
    catch_up(database)

    live = database.schemas.name("live.biologic_entity")
    tell(f"March's transfer arrives late, and another system writes a row into {live}.")
    load_files(database, [late], LoadOptions())
    with database.connect() as connection:
        connection.execute(
            "insert into $live.biologic_entity (biologic_entity_id, ethnicity_cd, changed_at)"
            " values (%s, 'HISPANIC OR LATINO', '2024-09-20')",
            [PERSON],
        )
    tell(f"A data manager states that {FIRST_ID} was screened again as {PERSON}.")
    reason = "Screened again, as the site confirms"
    record_same(database, "person", FIRST_ID, PERSON, reason=reason, since=datetime(2024, 4, 15))
    catch_up(database, everything=True)


def bridge_history(database: Database) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and the rows of one person's history."""
    with database.connect() as connection:
        cursor = connection.execute(_HISTORY, [FIRST_ID])
        return [column.name for column in cursor.description or ()], cursor.fetchall()
