"""The steps of docs/scale.md that take a warehouse from one server to a cluster."""

import subprocess

from twins import public_rows, unequal

from trialhouse.demo.transfers import write_transfers
from trialhouse.postgres.binaries import find_psql

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
_LAYOUT = "select ledger.layout_of(%s)"
_LEFT_BEHIND = "select logicalrelid from pg_dist_partition where pg_relation_size(logicalrelid) > 0"


def test_a_restored_dump_moves_to_the_workers_at_the_next_rebuild(citus, tmp_path):
    """It starts in a database that has the extension and no worker, which is one server."""
    old, new, role = citus.create("old"), citus.create("new"), citus.create_role("analyst")
    folders = list(write_transfers(tmp_path).values())
    old.land(folders[0], tenant="other")
    old.cli("load", *folders, check=True)
    old.cli("grant", role, "--tenant", "default", check=True)
    assert old.query(_LAYOUT, [BRIDGE]) == [("local",)]
    citus.add_workers(new)

    pg_dump = find_psql().with_name("pg_dump")
    dump = subprocess.check_output([pg_dump, "--no-owner", "--extension=plpgsql", old.url])
    restore = [find_psql(), "--set=ON_ERROR_STOP=1", "--quiet", new.url]
    subprocess.run(restore, input=dump, check=True)
    new.cli("rebuild", check=True)

    assert new.query(_LAYOUT, [BRIDGE]) == [("sharded",)]
    assert new.query(_LEFT_BEHIND) == []
    before, after = public_rows(old), public_rows(new)
    assert (after.pop("atomic.load_info") - before.pop("atomic.load_info")).total() == 1
    assert before[BRIDGE] and unequal(after, before) == []
    with new.connect(role) as analyst:
        # In a table that is not sharded, no other tenant is hidden by chance.
        assert analyst.execute("select tenant_cd from atomic.tenant").fetchall() == [("default",)]
        seen = analyst.execute("select distinct tenant_sk from dimensional.study_subject_dimension")
        assert seen.fetchall() == new.query("select staging.tenant_key('default')")
