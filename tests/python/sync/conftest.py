from uuid import uuid4

import pytest
from drop_folder import Drop

from trialhouse.landing import intake


@pytest.fixture
def drop(module_warehouse, tmp_path) -> Drop:
    """A folder and a tenant of its own for each test."""
    (tmp_path / "drop").mkdir()
    return Drop(module_warehouse, tmp_path / "drop", tenant=uuid4().hex)


@pytest.fixture
def parsed(monkeypatch) -> list[str]:
    """The last name of each file that this process has parsed."""
    names, read = [], intake.read

    def reading(file, **options):
        names.append(file.name.rpartition("/")[2])
        return read(file, **options)

    monkeypatch.setattr(intake, "read", reading)
    return names
