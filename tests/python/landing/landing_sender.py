"""One tenant who writes files, lands them, and looks at what landed."""

import os
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pytest

from trialhouse.errors import TrialhouseError
from warehouse import Warehouse


def dm(numbers: range, sex: str = "F") -> str:
    """A DM of study S, with these subjects."""
    return ";".join(["STUDYID,USUBJID,SEX", *(f"S,P{number},{sex}" for number in numbers)])


@dataclass
class Sender:
    warehouse: Warehouse
    folder: Path
    tenant: str

    def write(self, name: str, lines: str, modified: str = "2024-01-01") -> Path:
        """`;` separates the lines."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(f"{line.strip()}\n" for line in lines.split(";")))
        seconds = datetime.fromisoformat(modified).replace(tzinfo=UTC).timestamp()
        os.utime(path, (seconds, seconds))
        return path

    def land(self, *paths: Path, **options: Any) -> Any:
        return self.warehouse.land(paths or [self.folder], tenant=self.tenant, **options)

    def send(self, name: str, lines: str, **options: Any) -> Any:
        return self.land(self.write(name, lines), **options)

    def refusal(self, *paths: Path, **options: Any) -> str:
        """The message of a load that must be refused, and must leave no trace."""
        before = self.ledger()
        with pytest.raises(TrialhouseError) as caught:
            self.land(*paths, **options)
        assert self.ledger() == before
        return str(caught.value).replace(f"{self.folder}/", "")

    def refusal_of(self, name: str, lines: str, **options: Any) -> str:
        return self.refusal(self.write(name, lines), **options)

    def cli(self, *args: object) -> Any:
        return self.warehouse.cli("load", *args, "--tenant", self.tenant, cwd=self.folder)

    def rows(self, table: str, columns: str) -> list[tuple[Any, ...]]:
        order = "load_info_sk" if table == "delivery" else "load_info_sk, row_num"
        return self.warehouse.query(
            f"select {columns} from landing.{table} "
            f"where tenant_sk = staging.tenant_key(%s) order by {order}",
            [self.tenant],
        )

    def ledger(self) -> list[tuple[Any, ...]]:
        """Changes with every write of the loader's."""
        return self.warehouse.query(
            "select (select count(*) from ledger.tenant), (select count(*) from landing.delivery), "
            "(select count(*) from landing.sdtm_dm), last_value from ledger.load_info_seq"
        )

    def withdraw(self, summary: Any) -> None:
        self.warehouse.query(
            "update landing.delivery set withdrawn_num = nextval('ledger.load_info_seq') "
            "where load_info_sk = any(%s)",
            [[each.load_info_sk for each in summary.landed]],
        )
