from pathlib import Path
from uuid import uuid4

import pytest
from landing_sender import Sender

from warehouse import Warehouse


@pytest.fixture
def sender(module_warehouse: Warehouse, tmp_path: Path) -> Sender:
    """A tenant of its own for each test, so that the tests of a file can share a database."""
    return Sender(module_warehouse, tmp_path, tenant=uuid4().hex)
