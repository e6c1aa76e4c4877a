"""A copy that stalls leaves a file of the right size, with zeros where the rest should be."""

import gzip
import json
from contextlib import closing

import pytest
from sample_files import dataset, input_file, ndjson, parquet, refusal, values, workbook
from sas_files import PAGE, sas7bdat, xpt

from trialhouse.errors import InputRefusedError
from trialhouse.readers import detect

NAMES = ["STUDYID", "USUBJID", "AGE", "COMMENT"]
ROWS = [["S", f"P{n}", n + 1, f"{n * 7919:x} " * 9] for n in range(600)]
VARIABLES = [("STUDYID", 8), ("USUBJID", 8), ("AGE", ""), ("COMMENT", 136)]
LINES = "".join(",".join(map(str, row)) + "\n" for row in [NAMES, *ROWS])
RECORD = {"protocolSection": {"identificationModule": {"nctId": "NCT00000001"}}}

PLAIN = {
    "dm.xpt": xpt("DM", VARIABLES, ROWS),
    "v8.xpt": xpt("DM", VARIABLES, ROWS, version=8),
    "text.xpt": xpt("DM", VARIABLES[:2], [row[:2] for row in ROWS * 3]),
    "wide.xpt": xpt("DM", [(f"V{n}", 200) for n in range(100)], [["a"] * 100] * 4),
    "dm.csv": LINES.encode(),
    "wide.csv": LINES.encode("utf-16"),
    "ids.csv": "".join(f"{each}\n" for each in ["USUBJID", *range(9000)]).encode(),
    "dm.json": json.dumps(dataset(NAMES, ROWS)).encode(),
    "dm.ndjson": ndjson(dataset(NAMES, ROWS)).encode(),
}
PACKED = {
    "dm.csv.gz": gzip.compress(LINES.encode()),
    "dm.xlsx": workbook(DM=[NAMES, *ROWS]),
    "dm.parquet": parquet(**dict(zip(NAMES, zip(*ROWS, strict=True), strict=True))),
}


def zeroed(content: bytes, start: int, size: int | None = None) -> bytes:
    end = len(content) if size is None else start + size
    return content[:start] + bytes(end - start) + content[end:]


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize("block", [None, 1600])
def test_a_tail_or_a_hole_of_zeros_is_refused(monkeypatch, name, block):
    if block:
        for size in ("text.HEAD", "detect.HEAD", "text.BLOCK", "xpt.BLOCK"):
            monkeypatch.setattr(f"trialhouse.readers.{size}", block)
    content = PLAIN[name]
    assert values(name, content)
    for start in range(len(content) * 2 // 3, len(content) * 2 // 3 + 200, 20):
        for size in (None, 2048):
            assert "zero bytes" in refusal(name, zeroed(content, start, size))
    assert "zero bytes" in refusal(name, bytes(len(content)))


@pytest.mark.parametrize("name", PACKED)
def test_so_is_such_a_tail_of_a_packed_format(name):
    content = PACKED[name]
    assert "damaged" in refusal(name, zeroed(content, len(content) * 2 // 3))


@pytest.mark.parametrize("size", [3, 5000, 20_000_000])
def test_so_is_one_of_any_length_inside_the_last_value_of_a_csv(size):
    assert "zero bytes" in refusal("dm.csv", (LINES * 20 + "S,P,1,cut").encode() + bytes(size))


def test_so_is_a_hole_in_a_documents_text():
    content = json.dumps(RECORD | {"note": "x" * 400_000}).encode()
    file = input_file("study.json", zeroed(content, 350_000, 4096))
    with closing(file), pytest.raises(InputRefusedError, match="zero bytes"):
        list(detect.read(file))


def test_so_are_the_rows_of_a_sas_dataset_that_became_zeros():
    content = sas7bdat("DM", VARIABLES, ROWS[:20])
    assert len(values("dm.sas7bdat", content)) == 20
    for size in (None, 512):
        assert "zero bytes" in refusal("dm.sas7bdat", zeroed(content, len(content) - 2048, size))
    assert "damaged" in refusal("dm.sas7bdat", zeroed(content, len(content) - PAGE))


def test_zeros_that_are_values_or_padding_are_read():
    numbers = [(f"N{n}", "") for n in range(200)]
    assert values("n.xpt", xpt("N", numbers, [[0] * 200] * 9)) == [["0"] * 200] * 9
    scores = xpt("N", [("ID", 4), *numbers], [["a", *[0] * 200]] * 9)
    assert values("n.xpt", scores) == [["a", *["0"] * 200]] * 9
    padded = xpt(
        "N", [(f"T{n}", 200) for n in range(9)], [[b"a" + bytes(199), *[bytes(200)] * 8]] * 3
    )
    assert values("n.xpt", padded) == [["a", *[None] * 8]] * 3
    assert values("n.sas7bdat", sas7bdat("N", numbers[:2], [[0, 0]] * 9)) == [["0", "0"]] * 9
