"""What a delivery was made from: its files, and the mapping's text if it came through one."""

from dataclasses import dataclass

from trialhouse.errors import TrialhouseError
from trialhouse.operations.session import open_warehouse
from trialhouse.postgres.database import Database

_DELIVERY = "select tenant_sk, file_nm, file_sha256 from $landing.delivery where load_info_sk = %s"
_OF_IT = "where load_info_sk = %s and tenant_sk = %s order by file_nm"
_SOURCES = f"""
select file_nm, file_sha256, query_nm, mapping_sha256 from $landing.delivery_source {_OF_IT}
"""
_PARTS = f"select file_nm, file_sha256, null from $landing.dataset_part {_OF_IT}"
_TEXTS = """
select file_nm, mapping_txt from $landing.mapping_file
where tenant_sk = %s and mapping_sha256 = %s order by file_nm collate "C"
"""


@dataclass(frozen=True)
class Provenance:
    files: list[tuple[str | None, ...]]
    """Each file, its SHA-256, and the query that read it."""
    mapping_sha256: str | None
    texts: dict[str, str]


def read_provenance(database: Database, key: int) -> Provenance:
    with open_warehouse(database) as connection:
        for tenant_sk, name, sha256 in connection.execute(_DELIVERY, [key]):
            if sources := connection.execute(_SOURCES, [key, tenant_sk]).fetchall():
                digest = sources[0][3]
                texts: dict[str, str] = dict(connection.execute(_TEXTS, [tenant_sk, digest]))
                return Provenance([row[:3] for row in sources], digest, texts)
            parts = connection.execute(_PARTS, [key, tenant_sk]).fetchall()
            return Provenance([*parts] or [(name, sha256, None)], None, {})
    raise TrialhouseError(f"There is no delivery {key}. `trialhouse deliveries` lists them.")
