"""What dbt last deployed to the warehouse in use, as macros/guards/targets.sql records it.

A command adopts it as it opens the warehouse. Until then, only the project's files count.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from trialhouse.catalogue.project import PACKAGE, read_root_variable


@dataclass(frozen=True)
class Deployment:
    project: str = PACKAGE
    target: str = ""
    target_schema: str = ""
    version: str | None = None
    """Of the package. None if a release that kept no record deployed."""
    catalogue: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The variables `trialhouse_inputs`, `_columns`, `_seeds` and `_sources`."""
    given: Sequence[str] = ()
    """Those of them that came by --vars."""
    tables: Sequence[str] = ()
    """The tables and views of the package's models."""
    dataset_keys: Mapping[str, str] | None = None
    """The rows of the seed `dataset_key`, where they may differ from the command's file."""

    @property
    def is_hosted(self) -> bool:
        """Whether a project that has trialhouse as a package deployed."""
        return self.project != PACKAGE

    @property
    def variables(self) -> dict[str, Any]:
        """What dbt must be given again."""
        return {name: self.settings[name] for name in self.given}

    @property
    def reading(self) -> str:
        """All of it that bears on how a file is read."""
        sources = self.setting("trialhouse_sources")
        return repr([self.setting("trialhouse_columns"), sources, self.dataset_keys])

    def setting(self, name: str) -> Any:
        """As it is deployed, or as the command's next build would deploy it."""
        if self.is_hosted or name in self.given:
            return self.settings.get(name)
        return read_root_variable(name)


_adopted = [Deployment()]


def adopt(deployment: Deployment) -> None:
    _adopted[:] = [deployment]


def deployed() -> Deployment:
    return _adopted[0]


def uses(source: str) -> bool:
    """Whether a built-in source is in use. The macro `uses` says the same."""
    listed = deployed().setting("trialhouse_sources")
    return listed is None or source in listed
