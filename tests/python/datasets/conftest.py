"""One warehouse that holds the public transfers, each under a tenant of its own."""

from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

import pytest
from public_transfers import FIRST, PILOTS_IN_SHORT, SECOND, Transfer, Transfers

from warehouse import Cluster, Warehouse


@pytest.fixture(scope="session")
def transfers(
    cluster: Cluster,
    template: Warehouse,
    shared_data: Path,
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[Transfers]:
    """Only for reading.

    The tenant `pilot` gets pilot-1 as of FIRST and, a run later, pilot-2.zip as of SECOND. The
    tenant `pilot reversed` gets a few datasets of both, for the same times but the later one first.
    Any other transfer is as of FIRST, and its name is its tenant's.
    """
    folder = shared_data / "transfers"
    one, two = folder / "pilot-1", folder / "pilot-2.zip"
    short_one, short_two = (tmp_path_factory.mktemp(name) for name in ("pilot-1", "pilot-2"))
    with ZipFile(two) as archive:
        for name in PILOTS_IN_SHORT:
            (short_one / name).write_bytes((one / name).read_bytes())
            (short_two / name).write_bytes(archive.read(f"SDTM/{name}"))
    others = [Transfer(p.name, p, FIRST) for p in sorted(folder.iterdir()) if p not in (one, two)]
    runs = [
        [Transfer("pilot", one, FIRST), Transfer("pilot reversed", short_two, SECOND), *others],
        [Transfer("pilot", two, SECOND), Transfer("pilot reversed", short_one, FIRST)],
    ]
    held = Transfers(cluster.create(template))
    for arrivals in runs:
        for each in arrivals:
            held.land(each)
        held.warehouse.catch_up()
    yield held
    cluster.drop(held.warehouse)
