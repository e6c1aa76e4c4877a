"""The one home of the schemas' names. macros/storage/names.sql is Jinja's."""

import os
import re
from dataclasses import dataclass

from trialhouse.catalogue.project import read_root_variable
from trialhouse.errors import TrialhouseError

PREFIX_VARIABLE = "TRIALHOUSE_SCHEMA_PREFIX"

INPUT_SCHEMAS = ["landing", "live", "snapshots"]
PUBLIC_SCHEMAS = ["atomic", "dimensional", "audit", "reporting"]
MODEL_SCHEMAS = ["staging", *PUBLIC_SCHEMAS]

_MARK = re.compile(rf"\$({'|'.join(['ledger', *INPUT_SCHEMAS, *MODEL_SCHEMAS])})\b")


@dataclass(frozen=True)
class Schemas:
    """One warehouse's schemas. SQL names them as `$ledger`, `$atomic` and so on."""

    prefix: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch("([a-z][a-z0-9_]{0,29})?", self.prefix):
            raise TrialhouseError(
                f"The schema prefix {self.prefix!r} will not do. Set {PREFIX_VARIABLE} to up to "
                "30 small letters, digits and _, starting with a letter, such as th_."
            )

    @classmethod
    def configured(cls) -> "Schemas":
        """As dbt will name them: by the project's variable, else by the environment's."""
        prefix = read_root_variable("trialhouse_schema_prefix")
        return cls(os.environ.get(PREFIX_VARIABLE, "") if prefix is None else str(prefix))

    def name(self, schema: str) -> str:
        return self.prefix + schema

    def names(self, schemas: list[str]) -> list[str]:
        return [self.name(schema) for schema in schemas]

    def fill(self, text: str) -> str:
        return _MARK.sub(lambda mark: self.name(mark[1]), text)
