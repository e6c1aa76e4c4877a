"""The tenants whose datasets are exported, and two that share a study id."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from reporting_story import land

from warehouse import Warehouse

JANUARY, FEBRUARY = "2024-01-01", "2024-02-01"
FORMULAS = ["=1+1", "+A1", "-1+1", "@SUM(1)", "\uff1d1", '="007"', "-"]
# In someone else's CSV, most of these would be read as something else.
AWKWARD = [
    *FORMULAS,
    *("'=1+1", "''-5", "'tis", "-5", "NA", ".", "#N/A", "1e+05", "007", "a;b", 'say "no", twice'),
    *("two\r\nlines", "a\rb", "\ufeffmarked", "end\x1aof", "unit\x1fapart", "back\\slash", "日本"),
]
COMMENTS = [
    ["STUDYID", "DOMAIN", "USUBJID", "COSEQ", "COVAL", "=CMD"],
    *(["S", "CO", "1", str(number), text, None] for number, text in enumerate(AWKWARD, 1)),
]
CROWD = 1000

_DM = "STUDYID,USUBJID,SITEID,AGE,ARMCD"
_LB = "STUDYID,DOMAIN,USUBJID,LBSEQ,LBTESTCD"
TRANSFERS = {
    JANUARY: {
        "dm": f"{_DM}\nS,2,1,70.5,SECRET\nS,1,1,30,SECRET",
        "ae": "STUDYID,USUBJID,AESEQ,AETERM,AESTDTC\nS,1,1,Rash,2023-05-01\nS,2,1,Cough,",
        "ex": "STUDYID,USUBJID,EXSEQ,EXTRT,EXDOSE\nS,1,1,SECRET,2.50",
        "lbch": f"{_LB},LBSTRESN\nS,LB,2,1,ALT,0.1\nS,LB,1,1,ALT,",
        "lbhe": f"{_LB},LBCAT,LBSTRESN\nS,LB,1,2,HGB,BLOOD,-7",
    },
    FEBRUARY: {
        "dm": f"{_DM}\nS,1,2,30,SECRET\nS,2,1,70.5,SECRET\nS,3,2,,",
        # Two rows come again, in another order and under another header.
        "ae": "AETERM,AESEV,AESTDTC,STUDYID,USUBJID,AESEQ\n"
        "Cough,,,S,2,1\nFever\x1f2,MILD,,S,3,1\nRash,,2023-05-01,S,1,1",
    },
}
KITS = "Größe (µg),Patient,Note\n5,1,=A1\n7,2,\n"


def _subjects(qty: int, site: int) -> dict[str, str]:
    """Only the first subject's site differs between two calls."""
    ids = [f"{number:04}" for number in range(qty)]
    return {
        "dm": "\n".join([_DM, *(f"G,{each},{site if each == '0000' else 1},30,A" for each in ids)]),
        "ds": "\n".join(["STUDYID,USUBJID,DSDECOD", *(f"G,{each},COMPLETED" for each in ids)]),
    }


def land_export_story(warehouse: Warehouse, folder: Path) -> None:
    for day, files in TRANSFERS.items():
        land(warehouse, folder, "exported", day, files)
    options = {"tenant": "exported", "as_of": JANUARY}
    header, *rows = COMMENTS
    columns = [pa.array(column, pa.string()) for column in zip(*rows, strict=True)]
    pq.write_table(pa.table(columns, header), folder / "co.parquet")
    warehouse.land(folder / "co.parquet", **options)
    (folder / "list.csv").write_text(KITS)
    for name in ("manifest", "con"):
        declared = {"dataset": name, "key": "Größe (µg)", "subject": "Patient", "study": "S"}
        warehouse.land(folder / "list.csv", **declared, **options)
    (folder / "dm.csv").write_text(f"{_DM}\nSENT-AS,1,1,30,A\n")
    warehouse.land(folder / "dm.csv", study="../LOCAL", local_ids=True, **options)

    for tenant, qty in (("few", 3), ("many", CROWD)):
        for site, day in enumerate((JANUARY, FEBRUARY), 1):
            land(warehouse, folder, tenant, day, _subjects(qty, site))
