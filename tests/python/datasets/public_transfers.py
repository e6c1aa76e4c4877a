"""The public transfers, and what the loader said of each."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from trialhouse.landing.deliveries import LoadSummary
from warehouse import Warehouse

FIRST, SECOND = datetime(2024, 1, 1), datetime(2024, 2, 1)
PILOTS_IN_SHORT = ["ae.xpt", "dm.xpt", "ds.xpt", "relrec.xpt", "suppae.xpt", "ts.xpt"]


@dataclass(frozen=True)
class Transfer:
    tenant: str
    path: Path
    as_of: datetime


@dataclass
class Transfers:
    warehouse: Warehouse
    summaries: dict[Transfer, LoadSummary] = field(default_factory=dict)

    def land(self, transfer: Transfer) -> None:
        options = {"tenant": transfer.tenant, "as_of": transfer.as_of}
        self.summaries[transfer] = self.warehouse.land(transfer.path, **options)
