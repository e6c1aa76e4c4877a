"""A folder into which a sender drops transfers, and what became of them."""

import os
import shutil
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from trialhouse.landing.options import LoadOptions
from trialhouse.operations.deliveries import list_deliveries, withdraw
from trialhouse.sync.folder import sync_folder
from warehouse import Warehouse

BAD = "STUDYID,USUBJID,SEX\nS,,F\n"


def dm(sex: str = "F", study: str = "S", qty: int = 1) -> str:
    return "STUDYID,USUBJID,SEX\n" + "".join(f"{study},P{n},{sex}\n" for n in range(qty))


def ae(term: str = "Rash") -> str:
    return f"STUDYID,USUBJID,AESEQ,AETERM\nS,P0,1,{term}\n"


def lb(test: str, value: int = 1) -> str:
    return f"STUDYID,DOMAIN,USUBJID,LBTESTCD,LBORRES\nS,LB,P0,{test},{value}\n"


@dataclass
class Drop:
    warehouse: Warehouse
    folder: Path
    tenant: str

    def write(self, name: str, text: str | bytes, modified: str | None = None) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        if modified:
            self.touch(name, modified)
        return path

    def touch(self, name: str, modified: str) -> None:
        seconds = datetime.fromisoformat(modified).replace(tzinfo=UTC).timestamp()
        os.utime(self.folder / name, (seconds, seconds))

    def zip(self, name: str, members: dict[str, str], month: int = 6) -> Path:
        with zipfile.ZipFile(self.write(name, ""), "w") as archive:
            for member, text in members.items():
                archive.writestr(zipfile.ZipInfo(member, (2024, month, 1, 12, 0, 0)), text)
        return self.folder / name

    def move(self, name: str) -> None:
        """As to another disk, which loses the times."""
        target = self.folder.with_name(name)
        shutil.copytree(self.folder, target, copy_function=shutil.copyfile)
        shutil.rmtree(self.folder)
        self.folder = target

    def sync(self, *accept: str, settle: float = 0, **options):
        """Each transfer's result by its name. `summary` has the rest."""
        options = LoadOptions(tenant=self.tenant, **options)
        database = self.warehouse.database
        self.summary = sync_folder(database, self.folder, options, accept=accept, settle=settle)
        return {each.transfer.name: each.result.name.lower() for each in self.summary.verdicts}

    @property
    def warnings(self) -> str:
        return "\n".join(line for each in self.summary.verdicts for line in each.warnings)

    def cli(self, command: str, *args: object):
        folder = [self.folder] if command == "sync" else []
        return self.warehouse.cli(command, *folder, *args, "--tenant", self.tenant)

    def load(self, name: str, **options):
        return self.warehouse.land(self.folder / name, tenant=self.tenant, **options)

    def deliveries(self) -> list[str]:
        """`dm 2024-01-31` and the like, in the order of landing."""
        return [
            f"{each.dataset.split()[1]} {each.as_of.isoformat().removesuffix('T00:00:00')}"
            + ("" if each.status == "in force" else f" {each.status}")
            for each in self.listed()
        ]

    def listed(self):
        return list_deliveries(self.warehouse.database, tenant=self.tenant)

    def withdraw(self, file_name: str, reason: str = "Sent in error") -> None:
        keys = [each.key for each in self.listed() if file_name in each.file_name]
        withdraw(self.warehouse.database, keys, reason)

    def refusals(self, columns: str = "file_nm, reason_txt", where: str = "ended_ts is null"):
        return self.warehouse.query(
            f"select {columns} from ledger.sync_refusal "
            f"where tenant_sk = staging.tenant_key(%s) and {where} order by refused_ts",
            [self.tenant],
        )
