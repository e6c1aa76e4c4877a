"""A release's warehouse on the cluster. tests/python/upgrade has the whole story, on one server."""

import csv
from functools import partial

import pytest

from upgrade.format_2_story import lose_rows
from upgrade.releases import RELEASES, Release
from upgrade.upgrade_story import DOCUMENTS, JANUARY, MARCH, TENANTS, dm, load

_LANDED = """
    select jsonb_strip_nulls(to_jsonb(sdtm_dm)) from landing.sdtm_dm order by load_info_sk, row_num
"""
_BORN = """
    select birth_dtc from dimensional.biologic_entity_dimension
    where biologic_entity_id = 'ONC-1-001' and tenant_sk = staging.tenant_key('acme')
    order by valid_from_ts
"""
_HELD = """
    select value_json from reporting.dataset_row('2024-04-01')
    where tenant_cd = 'acme' and dataset_nm = 'DM' order by row_num
"""


@pytest.mark.parametrize("commit", RELEASES, ids=lambda commit: commit[:7])
def test_it_keeps_its_rows_in_an_upgrade_and_takes_a_late_delivery(
    citus, commit, tmp_path, tmp_path_factory
):
    warehouse = citus.create(f"release_{commit[:7]}")
    citus.add_workers(warehouse)
    release = Release(commit, tmp_path, warehouse)
    if release.storage_format > 1:
        lose_rows(release)
    for tenant in TENANTS:
        load(release.cli, tmp_path_factory, tenant, "2024-01-01", JANUARY | DOCUMENTS)
    load(release.cli, tmp_path_factory, "acme", "2024-03-01", MARCH)
    load(release.cli, tmp_path_factory, "zenith", "2024-03-01", MARCH, "--local-ids")
    release.cli("dbt", "build", "--exclude-resource-type=test")
    warehouse.query("create view public.ours as select usubjid from landing.sdtm_dm")
    landed = warehouse.query(_LANDED)

    cli = partial(warehouse.cli, check=True)
    cli("dbt", "build")
    assert warehouse.query(_LANDED) == landed
    assert len(warehouse.query("select from public.ours")) == len(landed) == 12
    assert warehouse.query("select ledger.layout_of('landing.sdtm_dm_row')") == [("sharded",)]
    lost = warehouse.query("select dataset_nm from landing.delivery where lost_ind = 1 order by 1")
    assert lost == ([("ae",), ("arm",), ("dm",)] if release.storage_format > 1 else [])
    assert warehouse.query(_HELD) == [(row,) for row in csv.DictReader(MARCH["dm.csv"])]

    load(cli, tmp_path_factory, "acme", "2024-02-01", {"dm.csv": dm(1972)})
    warehouse.query("update ledger.storage set definition_hash = ''")  # As after any new column.
    cli("dbt", "run")
    assert warehouse.query(_BORN) == [("1970",), ("1972",), ("1973",)]
    assert "tables agree with their input" in cli("verify").stdout
