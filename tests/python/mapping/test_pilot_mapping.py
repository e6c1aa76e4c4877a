"""The example mapping gives the pilot's published SDTM, but for what docs/mappings.md names."""

import csv
import gzip
from collections import Counter, defaultdict
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "pilot-edc"
KEYS = {
    "DM": ["USUBJID"],
    "AE": ["USUBJID", "AELLT", "AEDTC"],
    "VS": ["USUBJID", "VSTESTCD", "VISIT", "VSTPT"],
}


def published(folder, name):
    [path] = folder.glob(f"{name.lower()}.csv*")
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        return [
            {k: v for k, v in row.items() if v not in ("", "NA")} for row in csv.DictReader(file)
        ]


def by_key(rows, name):
    """Events with one key are in the same order in both."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, KEYS[name]))].append(row)
    return {(*key, n): row for key, group in groups.items() for n, row in enumerate(group)}


def test_the_pilot_export_gives_the_published_dm_ae_and_vs(exporter, shared_data):
    assert not exporter.load(shared_data / "raw" / "pilot-edc", EXAMPLE).warnings
    differing, unpaired = Counter(), set()
    for name in KEYS:
        ours = by_key(exporter.rows(name), name)
        theirs = by_key(published(shared_data / "raw" / "pilot-edc-as-sdtm", name), name)
        unpaired |= ours.keys() ^ theirs.keys()
        for one, other in ((ours[key], theirs[key]) for key in ours.keys() & theirs.keys()):
            for variable in (each for each in one | other if one.get(each) != other.get(each)):
                side = "only theirs" if variable not in one else "only ours"
                differing[variable, "both" if variable in one and variable in other else side] += 1
    assert unpaired == {("01-713-1141", "DIABP", "WEEK 6", "AFTER LYING DOWN FOR 5 MINUTES", 0)}
    assert differing == {
        ("RFICDTC", "only ours"): 254,
        ("RFPENDTC", "both"): 67,
        ("AELLTCD", "only ours"): 1_182,
        ("AESOCCD", "only ours"): 1_182,
        ("AESPID", "only theirs"): 1_191,
        ("AESTDTC", "only theirs"): 15,
        ("AESTDY", "both"): 1,
        ("AESEQ", "both"): 240,
        ("VSSEQ", "both"): 64,
    }
