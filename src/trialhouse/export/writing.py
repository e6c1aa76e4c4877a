"""One export: its files, and the manifest that says what they are and where they came from."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from trialhouse import __version__
from trialhouse.answers.reader import Reader, Row
from trialhouse.answers.studies import is_blinded
from trialhouse.errors import TrialhouseError
from trialhouse.export.datasets import Datasets
from trialhouse.export.extract import Extract
from trialhouse.export.folder import building, file_stem
from trialhouse.export.formats import WRITERS, Heading
from trialhouse.export.star import Star
from trialhouse.readers.manifest import MANIFEST, MARK, VERSION

Manifest = dict[str, Any]

_DELIVERIES = """
    select
        load_info_sk as delivery, source_cd as source, dataset_nm as dataset, as_of_ts as as_of,
        row_qty as rows, file_nm as file, file_sha256 as sha256, loaded_ts as loaded,
        loaded_by_nm as loaded_by
    from ({}) as deliveries
    where tenant_sk = %(tenant_sk)s and load_info_sk = any(cast(%(numbers)s as bigint[]))
    order by load_info_sk
"""
_PARTS = """
    select
        load_info_sk,
        json_agg(json_build_object('file', file_nm, 'sha256', file_sha256) order by part_num)
            as parts
    from ({}) as parts
    where tenant_sk = %(tenant_sk)s and load_info_sk = any(cast(%(numbers)s as bigint[]))
    group by load_info_sk having count(file_nm) > 1
"""
# A blinded role that can read the arm by some other grant is shown no subject at all.
_SEES_NO_SUBJECT = """
    select row_security_active('$dimensional.study_subject_dimension')
        and exists (select 1 from $atomic.study_subject where tenant_sk = %(tenant_sk)s)
        and not exists (
            select 1 from $dimensional.study_subject_dimension where tenant_sk = %(tenant_sk)s
        )
"""


@dataclass(frozen=True)
class Request:
    """The options of `trialhouse export`."""

    study: str
    output: Path
    as_of: datetime | None = None
    format: str = "csv"
    dimensional: bool = False
    datasets: Sequence[str] = ()
    replace: bool = False


def write_export(reader: Reader, request: Request, waiting: list[int] | None) -> Manifest:
    """`waiting` are the deliveries that the tables lack, as `read_waiting` found."""
    study, as_of = request.study, request.as_of
    blinded = is_blinded(reader) or reader.values(_SEES_NO_SUBJECT) == [True]
    tables = (
        Star(reader, study, as_of, request.datasets)
        if request.dimensional
        else Datasets(reader, study, as_of, request.datasets, is_blinded=blinded)
    )
    heading = Heading(study, datetime.now(UTC).replace(microsecond=0, tzinfo=None))
    files: dict[str, dict[str, object]] = {}
    numbers: set[int] = set()
    with building(request.output, replace=request.replace) as folder:
        for extract in tables.extracts(folder):
            stem = file_stem(extract.name, files)
            with closing(extract.rows):
                files[stem] = _write(extract, heading, folder / f"{stem}.{request.format}")
            numbers |= extract.deliveries
        if not files:
            hidden = ", ".join(tables.withheld)
            raise TrialhouseError(f"This role is blinded, and may not read {hidden}.")
        manifest = {
            MARK: VERSION,
            "product_version": __version__,
            "created": heading.created_at,
            "tenant": reader.tenant,
            "study": study,
            "as_of": as_of,
            "content": "star" if request.dimensional else "datasets",
            "format": request.format,
            "blinded": blinded,
            "withheld": tables.withheld,
            "waiting_deliveries": waiting,
            "files": list(files.values()),
            "deliveries": _deliveries(reader, sorted(numbers)),
        }
        text = json.dumps(manifest, indent=2, default=lambda time: f"{time.isoformat()}Z")
        (folder / MANIFEST).write_text(text + "\n")
    return manifest


def _write(extract: Extract, heading: Heading, path: Path) -> dict[str, object]:
    with path.open("xb") as file:
        WRITERS[path.suffix[1:]](extract, heading, file)
    with path.open("rb") as written:
        sha256 = hashlib.file_digest(written, "sha256").hexdigest()
    return {
        "file": path.name,
        "sha256": sha256,
        "name": extract.name,
        "rows": extract.rows.qty,
        "variables": list(extract.kinds),
        "withheld": extract.withheld,
        **extract.facts,
    }


def _deliveries(reader: Reader, numbers: list[int]) -> list[dict[str, object]]:
    def rows(query: str, table: str) -> list[Row]:
        return reader.ask(query.format(reader.readable(table)), numbers=numbers).rows

    parts = rows(_PARTS, "$atomic.dataset_part") if reader.has_datasets else []
    split = {row.pop("load_info_sk"): row for row in parts}
    deliveries = rows(_DELIVERIES, "$atomic.load_info")
    return [row | split.get(row["delivery"], {}) for row in deliveries]
