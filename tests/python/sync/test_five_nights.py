"""One folder, night after night, through the command and the models."""

import json
import re
import subprocess
import sys
from pathlib import Path

from drop_folder import BAD, Drop, ae, dm


def sex_history(drop):
    rows = drop.warehouse.query(
        "select cast(valid_from_ts as date), sex_cd from atomic.biologic_entity_detail "
        "inner join atomic.biologic_entity using (biologic_entity_sk, tenant_sk) "
        "where biologic_entity_id = 'P0' order by valid_from_ts"
    )
    return [f"{day} {sex}" for day, sex in rows]


def run_qty(drop):
    return drop.warehouse.query("select count(*) from ledger.run")[0][0]


def test_five_nights(warehouse, tmp_path):
    drop = Drop(warehouse, tmp_path / "Bob's drop", "acme")

    # 1. The times are lost: January's files look the newer. A bad transfer lies between.
    drop.write("S/2024-01-31/sdtm/dm.csv", dm("F"), modified="2024-12-02")
    drop.write("S/2024-02-15/dm.csv", BAD)
    drop.write("S/2024-02-15/ae.csv", ae())
    drop.zip("S/S_20240229.zip", {"dm.csv": dm("M")})
    runs = run_qty(drop)
    night = drop.cli("sync")
    assert night.returncode == 1
    assert "Refused S/2024-02-15: S/2024-02-15/dm.csv, row 2: USUBJID is blank" in night.stderr
    assert "3 transfers for tenant acme: 2 landed, 1 refused." in night.stdout
    assert drop.deliveries() == ["dm 2024-01-31", "dm 2024-02-29"]
    assert sex_history(drop) == ["2024-01-31 F", "2024-02-29 M"]
    assert run_qty(drop) == runs + 1
    assert "dm.csv, row 2: USUBJID is blank" in drop.cli("status").stdout
    drop.cli("report", "--output", tmp_path / "report.html")
    assert "dm.csv, row 2: USUBJID is blank" in (tmp_path / "report.html").read_text()

    # 2. Its mended copy.
    drop.write("S/2024-02-15/dm.csv", dm("U"))
    night = drop.cli("sync", "--no-run", "--settle", 0)
    assert night.returncode == 0
    assert "The refusal of S/2024-02-15 has ended: mended." in night.stdout

    # 3. February's transfer is withdrawn, and its sender zips it again. What waits is run.
    drop.withdraw("S_20240229.zip")
    drop.zip("S/S_20240229.zip", {"dm.csv": dm("M")}, month=7)
    night = drop.cli("sync", "--settle", 0)
    assert night.returncode == 0
    assert "which was withdrawn. They are not taken again." in night.stderr
    assert sex_history(drop) == ["2024-01-31 F", "2024-02-15 U"]

    # 4. January's is corrected in place, and accepted with the command as it is printed.
    drop.write("S/2024-01-31/sdtm/dm.csv", dm("M"))
    night = drop.cli("sync", "--settle", 0)
    assert night.returncode == 1
    assert "Refused S/2024-01-31: its content has changed under the same date." in night.stderr
    [command] = re.findall("To accept it: (.*)", night.stderr)
    [refusal] = json.loads(drop.cli("status", "--format", "json").stdout)["refusals"]
    assert refusal["command_txt"] == command
    env = warehouse.env
    env["PATH"] = f"{Path(sys.executable).parent}:{env['PATH']}"
    subprocess.run(command, shell=True, env=env, check=True, capture_output=True, cwd="/")
    assert sex_history(drop) == ["2024-01-31 M", "2024-02-15 U"]

    # 5. The folder moves to another disk. Nothing is taken again, and dbt is not started.
    drop.move("new disk")
    runs = run_qty(drop)
    night = drop.cli("sync", "--settle", 0)
    assert (night.returncode, night.stderr) == (0, "")
    assert night.stdout == "3 transfers for tenant acme: 3 taken before.\n"
    assert run_qty(drop) == runs
    assert drop.deliveries() == [
        *("dm 2024-01-31 replaced", "dm 2024-02-29 withdrawn"),
        *("ae 2024-02-15", "dm 2024-02-15", "dm 2024-01-31"),
    ]
    assert drop.refusals("file_nm, ending_cd", "true") == [
        ("S/2024-02-15", "mended"),
        ("S/2024-01-31", "accepted"),
    ]
