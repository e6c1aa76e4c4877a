"""Merges a CSV file with dlt's `scd2` strategy. It runs in dlt's own environment.

This is dlt's quick way: Arrow batches, hashed by columns, and loaded with COPY.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import dlt
import pyarrow as pa
import pyarrow.csv
from dlt.sources.helpers.transform import add_row_hash_to_table


def batches(file: Path) -> Iterator[pa.RecordBatch]:
    with file.open(newline="") as text:
        as_text = dict.fromkeys(next(csv.reader(text)), pa.string())
    yield from pyarrow.csv.open_csv(
        file,
        read_options=pyarrow.csv.ReadOptions(block_size=2**24),
        convert_options=pyarrow.csv.ConvertOptions(column_types=as_text),
    )


if __name__ == "__main__":
    merge = {"disposition": "merge", "strategy": "scd2", "row_version_column_name": "row_hash"}
    rows = dlt.resource(batches(Path(sys.argv[1])), name="lb", write_disposition=merge)
    pipeline = dlt.pipeline("lb", destination="postgres", dataset_name="dlt")
    pipeline.run(rows.add_map(add_row_hash_to_table("row_hash")), loader_file_format="csv")
