"""Arrow's reading of a file is the row parser's, and comes in batches of bounded size."""

import csv
import io
import json
import random
import struct
import subprocess
import sys
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from readers.sample_files import KNOWN, dataset, input_file, parquet, refusal, values
from readers.sas_files import xpt
from trialhouse.errors import InputRefusedError
from trialhouse.readers import csv_blocks, detect, limits, parquet_values, text

PLAIN = ["S1", "a b", "7", "2.5", "", "", "é", "漢", "NA", "2020-03-25", "701.0"]
AWKWARD = [
    *(" x", "x ", "\xa0x\u3000", "\x1c", "\x85", "\t", " ", " NA", "NA ", ".", "#N/A", "b'x'"),
    *('5" tall', '"', '""', '"NA"', "a,b", "a;b", "a\nb", "a\r\nb", "a\rb", "\n", "\\", "1,5"),
    *("\x00", "\ufeff", "\x1a", '="007"', "1e+05", "1.23457E+11", "Trace+", "1.500", "x" * 41),
    *("5.397605346934028e-79", "Char", "Study Identifier", "STUDYID", "é" * 30),
]
ODD_LINES = [
    *("", " ", ",,", "STUDYID,SITEID,AGE", "Char,Char,Num\n8,8,8", "Char,Char,Num\n\n8,8,8"),
    *("a", "a,b,c,d", '"a"b,c,d', ' "a",b,c', '"a" ,b,c', '"a,b,c', "a, NA,NA", '"","",""'),
]


def random_csv(chance):
    separator, end = chance.choice(",,;\t|"), chance.choice(["\n", "\n", "\r\n", "\r"])
    quotes_text, is_numbered = chance.random() < 0.4, chance.random() < 0.2
    awkward, odd = chance.sample(AWKWARD, 3), chance.choice(ODD_LINES)
    width = chance.choice([1, 3, 3, 3])
    tail = separator * (chance.random() < 0.15)
    pools = [chance.sample(PLAIN, chance.choice([1, 3, 6])) for _ in range(width)]

    def cell(value):
        must = any(each in value for each in (separator, "\n", "\r")) or value.startswith('"')
        may = quotes_text and not (value == "NA" and chance.random() < 0.5)
        return '"' + value.replace('"', '""') + '"' if must or may else value

    def line(first, cells):
        return separator.join([first] * is_numbered + list(map(cell, cells))) + tail

    lines = ["Title"] * (chance.random() < 0.2) + [line("", ["STUDYID", "SITEID", "AGE"][:width])]
    for number in range(chance.randrange(40, 120)):
        if number > 25 and chance.random() < 0.015:
            lines.append(odd.replace(",", separator))
        cells = [
            chance.choice(awkward if number > 25 and chance.random() < 0.02 else pool)
            for pool in pools
        ]
        lines.append(line(str(number) if chance.random() < 0.999 else "x", cells))
    return end.join(lines) + end * chance.choice([0, 1, 1, 2])


def reading(name, content):
    """All that a reader says: the rows and doubts, or the refusal."""
    file = input_file(name, content)
    try:
        for table in detect.read(file, known_columns=KNOWN):
            rows = []
            for batch in table.in_columns():
                assert {column.type for column in batch.columns} == {pa.string()}
                assert len(batch.row_numbers) > 0
                columns = (each.to_pylist() for each in [batch.row_numbers, *batch.columns])
                rows += zip(*columns, strict=True)
            return table.columns, rows, table.doubts
    except InputRefusedError as error:
        return str(error)
    finally:
        file.close()


def test_arrow_and_the_row_parser_read_any_csv_alike(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FIELD_CHARACTERS", 40)
    for module in (text, detect):
        monkeypatch.setattr(module, "HEAD", 200)
    plain_columns, tally = csv_blocks.plain_columns, Counter()

    def counted(*arguments):
        columns = plain_columns(*arguments)
        tally["by rows" if columns is None else "by Arrow"] += 1
        return columns

    for seed in range(250):
        chance = random.Random(seed)
        content = random_csv(chance)
        with monkeypatch.context() as patch:
            # The first block always goes row by row.
            patch.setattr(text.Text, "blocks", lambda self, whole=content: iter([whole]))
            expected = reading("dm.csv", content)
        with monkeypatch.context() as patch:
            patch.setattr(text, "BLOCK", chance.choice([20, 90, 200]))
            patch.setattr(limits, "BATCH_BYTES", chance.choice([300, 900, 10**6]))
            patch.setattr(csv_blocks, "plain_columns", counted)
            found = reading("dm.csv", content)
        assert found == expected, (seed, content)
        tally["refused" if isinstance(found, str) else "read"] += 1
    assert min(tally[kind] for kind in ("by Arrow", "by rows", "read", "refused")) > 30, tally


def test_na_keeps_its_meaning_far_down_a_file_that_quotes_its_text():
    content = '"STUDYID","ARM","AGE"\n' + '"S1","A",1\n' * 60_000
    for last in ('"S1","NA",NA\n', '"S1","NA", NA\n'):
        assert values("dm.csv", content + last)[-1] == ["S1", "NA", None]


def test_a_large_csv_is_what_the_csv_module_reads():
    chance, stream = random.Random(1), io.StringIO(newline="")
    texts = ["a", "b, c", 'say "x"', "two\nlines", "é", ""]
    rows = [["S1", str(number), chance.choice(texts)] for number in range(40_000)]
    csv.writer(stream).writerows([["STUDYID", "SUBJID", "COVAL"], *rows])
    assert values("co.csv", stream.getvalue()) == [[cell or None for cell in row] for row in rows]


def test_arrow_and_python_spell_any_parquet_column_alike(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FIELD_CHARACTERS", 40)
    for seed in range(60):
        chance = random.Random(seed)
        doubles = [round(chance.uniform(-1, 1) * 10 ** chance.randrange(9), 4) for _ in range(9)]
        doubles += [chance.random(), float("nan"), 0.0, 100.0]
        doubles += chance.sample([-0.0, 1e21, 1e-7, float("inf"), 1e15, 2.0**53, 1e-6, 1.0, 2.0], 1)
        doubles += struct.unpack("d", chance.randbytes(8)) * (seed % 5 == 0)
        texts = PLAIN + chance.sample(AWKWARD, 6)
        raw = [each.encode() for each in texts] + [b"caf\xe9"] * (seed % 3 == 0)
        pools = [
            (texts, pa.string()),
            (texts, pa.large_string()),
            (texts, pa.dictionary(pa.int32(), pa.string())),
            (raw, pa.binary()),
            (doubles, pa.float64()),
            ([0, -1, 2**63 - 1], pa.int64()),
            ([True, False], pa.bool_()),
        ]
        arrays = [pa.array(chance.choices([*pool, None], k=50), kind) for pool, kind in pools]
        arrays.append(arrays[3].view(pa.string()))
        stream = io.BytesIO()
        table = pa.table(arrays, names=[f"c{number}" for number in range(len(arrays))])
        pq.write_table(table, stream, row_group_size=20, use_dictionary=seed % 2 == 0)
        with monkeypatch.context() as patch:
            patch.setattr(parquet_values, "cast_by_arrow", lambda array: None)
            expected = reading("lb.parquet", stream.getvalue())
        with monkeypatch.context() as patch:
            patch.setattr(limits, "BATCH_BYTES", chance.choice([300, 10**6]))
            assert reading("lb.parquet", stream.getvalue()) == expected, seed


def test_a_long_parquet_value_is_refused_with_its_row():
    long = "x" * (limits.MAX_FIELD_CHARACTERS + 1)
    content = parquet(A=["a", "b", long], B=["é" * limits.MAX_FIELD_CHARACTERS, long, "c"])
    assert "row 2: a value is longer" in refusal("co.parquet", content)


def test_an_xpt_in_many_blocks_is_what_pyreadstat_reads(monkeypatch, tmp_path):
    monkeypatch.setattr("trialhouse.readers.xpt.BLOCK", 800)
    chance = random.Random(1)
    rows = [
        [f"P{number}", chance.choice([None, 0, -2.5, number]), chance.choice(["", "a b", "é"])]
        for number in range(500)
    ]
    path = tmp_path / "lb.xpt"
    path.write_bytes(xpt("LB", [("USUBJID", 5), ("LBSTRESN", ""), ("LBORRES", 4)], rows))
    columns, _ = pyreadstat.read_xport(path, output_format="dict")
    found = values("lb.xpt", path.read_bytes())
    assert [(key, number and float(number), result or "") for key, number, result in found] == list(
        zip(*columns.values(), strict=True)
    )


LONG_ROWS = [["S1", f"{number:03}" + "x" * 30_000] for number in range(100)]
LONG_FILES = {
    "co.csv": lambda: "STUDYID,COVAL\n" + "".join(f"{a},{b}\n" for a, b in LONG_ROWS),
    "co.json": lambda: json.dumps(dataset(["STUDYID", "COVAL"], LONG_ROWS)),
    "co.xpt": lambda: xpt("CO", [("STUDYID", 2), ("COVAL", 30_003)], LONG_ROWS),
    "co.parquet": lambda: parquet(COVAL=[value for _, value in LONG_ROWS]),
    "repeats.parquet": lambda: parquet(COVAL=[LONG_ROWS[0][1]] * 100),
}


@pytest.mark.parametrize("name", LONG_FILES)
def test_batches_are_bounded_in_bytes(name, monkeypatch):
    monkeypatch.setattr(limits, "BATCH_BYTES", 400_000)
    monkeypatch.setattr("trialhouse.readers.xpt.BLOCK", 200_000)
    file = input_file(name, LONG_FILES[name]())
    sizes = [
        sum(column.nbytes for column in batch.columns)
        for table in detect.read(file, known_columns=KNOWN)
        for batch in table.in_columns()
    ]
    file.close()
    assert sum(sizes) > 3_000_000
    assert max(sizes) < 500_000


def test_the_command_starts_without_pyarrow():
    code = "import sys, trialhouse.cli.app; print('pyarrow' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
