"""One tenant who writes exports and mappings, lands them, and reads what landed."""

import io
import itertools
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl
import pytest

from trialhouse.errors import TrialhouseError
from warehouse import Warehouse

_LANDED = """
select variable_nms, string_to_array(cell_txt, separator_txt, '')
from landing.dataset_row inner join landing.dataset_layout using (layout_sk, tenant_sk)
where tenant_sk = staging.tenant_key(%s) and dataset_nm = %s
order by study_id, row_id
"""


def write(folder: Path, files: dict[str, str | bytes]) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def book(sheets: dict[str, list[list]]) -> bytes:
    made, buffer = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(buffer)
    return buffer.getvalue()


def archive(files: dict[str, str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as made:
        for name, content in files.items():
            made.writestr(name, content)
    return buffer.getvalue()


@dataclass
class Exporter:
    warehouse: Warehouse
    folder: Path
    tenant: str
    _numbers: itertools.count = field(default_factory=itertools.count)

    def load(self, files, mapping=None, **options):
        """`files` and `mapping` are each a folder, or the names and contents of its files."""
        own = self.folder / str(next(self._numbers))
        files = write(own / "in", files) if isinstance(files, dict) else files
        mapping = write(own / "map", mapping) if isinstance(mapping, dict) else mapping
        options = {"as_of": "2024-01-01", "tenant": self.tenant, "mapping": mapping} | options
        return self.warehouse.land(files, **options)

    def refusal(self, files, mapping=None, **options) -> str:
        count = "select count(*) from landing.delivery"
        before = self.warehouse.query(count)
        with pytest.raises(TrialhouseError) as caught:
            self.load(files, mapping, **options)
        assert self.warehouse.query(count) == before
        own = f"{self.folder}/{next(self._numbers) - 1}"
        return str(caught.value).replace(f"{own}/in/", "").replace(f"{own}/map/", "")

    def rows(self, dataset: str) -> list[dict[str, str]]:
        """The filled cells of every row that the dataset has ever had."""
        return [
            {name: cell for name, cell in zip(names, cells, strict=True) if cell}
            for names, cells in self.warehouse.query(_LANDED, [self.tenant, dataset])
        ]

    def query(self, files, text: str, settings: str = "", **options) -> list[dict[str, str]]:
        """The rows that one query gives, as a table whose key is its column `k`."""
        name = f"result{next(self._numbers)}"
        declared = f"study: S\ndatasets:\n  {name}: {{key: k}}\n{settings}"
        self.load(files, {f"{name}.sql": text, "mapping.yml": declared}, **options)
        return self.rows(name.upper())

    def holds(self, text: str) -> bool:
        """Whether any table of the database has this text."""
        tables = "select schemaname || '.' || tablename from pg_tables where tableowner = user"
        each = [
            f"select from {name} as held where strpos(cast(held.* as text), %(text)s) > 0"
            for (name,) in self.warehouse.query(tables)
        ]
        query = f"select exists ({' union all '.join(each)})"
        return self.warehouse.query(query, {"text": text})[0][0]
