"""Start the product's processes, see where they are, and kill them."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from oracle import Delivery, write_file
from trialhouse.dbt.launch import dbt_environment
from warehouse import Warehouse

Process = subprocess.Popen[str]


def start(warehouse: Warehouse, *args: object) -> Process:
    """Python with these arguments, in the environment that plain dbt and the command need."""
    return subprocess.Popen(
        [sys.executable, *map(str, args)],
        env=warehouse.env | dbt_environment(warehouse.database),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def start_command(warehouse: Warehouse, *args: object) -> Process:
    return start(warehouse, "-m", "trialhouse", *args)


def start_load(warehouse: Warehouse, delivery: Delivery, folder: Path, *options: str) -> Process:
    place = ["--tenant", delivery.tenant, "--as-of", delivery.as_of.isoformat()]
    place += ["--replace"] * delivery.replace
    if not delivery.rows:
        place = [*place, "--study", delivery.empty_study, "--allow-shrink"]
    return start_command(warehouse, "load", write_file(delivery, folder), *place, *options)


def start_plain_dbt(warehouse: Warehouse, *args: object) -> Process:
    return start(warehouse, Path(sys.executable).with_name("dbt"), *args)


def succeeds(process: Process) -> str:
    output = process.communicate()[0]
    assert process.returncode == 0, output[-6000:]
    return output


def wait_until(condition: Callable[[], object], *running: Process) -> None:
    while not condition():
        for process in running:
            assert process.poll() is None, process.communicate()[0][-6000:]
        time.sleep(0.05)


@contextmanager
def no_writes_to(warehouse: Warehouse, table: str) -> Iterator[None]:
    with closing(warehouse.connect(autocommit=False)) as connection:
        connection.execute(f"lock table {table} in share mode")
        yield


def waiting_for(warehouse: Warehouse, table: str) -> int:
    """How many sessions wait for a lock on the table."""
    query = "select from pg_locks where relation = cast(%s as regclass) and not granted"
    return len(warehouse.query(query, [table]))


def crash_server(warehouse: Warehouse) -> None:
    """`kill -9` every process of the warehouse's private server, and start it again."""
    server = warehouse.cluster.server
    postmaster = int((server.data_dir / "postmaster.pid").read_text().split()[0])
    with warehouse.connect("trialhouse") as connection:
        children = [pid for (pid,) in connection.execute("select pid from pg_stat_activity")]
        for pid in (postmaster, *children):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        connection.close()
    # A killed process takes a moment to go, and until then its socket still answers.
    while server._has_processes():
        time.sleep(0.05)
    server.start()
