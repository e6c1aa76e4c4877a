"""The names that released modules had before they moved. Each still imports the very module."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "trialhouse.adhoc_query": "trialhouse.postgres.adhoc_query",
    "trialhouse.database": "trialhouse.postgres.database",
    "trialhouse.dbt_launch": "trialhouse.dbt.launch",
    "trialhouse.dbt_overhead": "trialhouse.dbt.patches",
    "trialhouse.dbt_packages": "trialhouse.dbt.packages",
    "trialhouse.dbt_process": "trialhouse.dbt.process",
    "trialhouse.dbt_runner": "trialhouse.dbt.runner",
    "trialhouse.dbt_template_cache": "trialhouse.dbt.patches",
    "trialhouse.entities": "trialhouse.catalogue.entities",
    "trialhouse.landing.recognition": "trialhouse.catalogue.recognition",
    "trialhouse.lineage_site": "trialhouse.dbt.site",
    "trialhouse.operations.storage_format": "trialhouse.postgres.storage_format",
    "trialhouse.project": "trialhouse.catalogue.project",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`. It imports nothing until an old name is used."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        # importlib.abc.Loader is slow to import, and only its two methods are needed.
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's blank module will do, since it is replaced at once."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
