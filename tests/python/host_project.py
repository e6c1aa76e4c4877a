"""A dbt team's own project, which has trialhouse as a local package.

Each call is dbt's own command line, in a process of its own. To save seconds, that process is
forked from one that has imported dbt, and keeps Jinja's compiled templates.
"""

import gc
import hashlib
import json
import multiprocessing
import os
import re
import sys
from contextlib import contextmanager
from pathlib import Path

from trialhouse.catalogue.project import project_dir

PROJECT = """
name: shop
profile: shop
flags: {send_anonymous_usage_stats: false, use_colors: false}
"""
PROFILES = """
shop:
  target: prod
  outputs:
    prod: &prod
      type: postgres
      host: "{{ env_var('PGHOST') }}"
      port: "{{ env_var('PGPORT') | as_number }}"
      user: "{{ env_var('PGUSER') }}"
      password: ""
      dbname: "{{ env_var('PGDATABASE') }}"
      schema: analytics
      threads: 2
    dev: {<<: *prod, schema: ann}
"""
# A team's own rules for names, which would move any table of a package that has none.
MACROS = """
{% macro generate_schema_name(name, node) %}{{ name or target.schema }}{% endmacro %}
{% macro generate_alias_name(name, node) %}shop_{{ node.name }}{% endmacro %}
"""
MODELS = {
    "invoices": "select 1 as invoice_id",
    "link_count": """
        {{ config(schema='mart') }}
        select count(*) as link_qty
        from {{ ref('trialhouse', 'biologic_entity_study_subject_bridge') }}
    """,
    "wanted_site": """
        select {{ trialhouse.key_columns(trialhouse.entity('study_site')) }},
            {{ trialhouse.first_day_of('opened_dtc') }} as opened_dt
        from (values ({{ trialhouse.schemas().staging }}.tenant_key('acme'), 'S', '1', '2024-03'))
            as wanted (tenant_sk, study_id, site_id, opened_dtc)
    """,
    "site_count": """
        {{ config(materialized='maintained', unique_key=['study_id', 'tenant_sk']) }}
        {{ trialhouse.recompute_by('study_id') }}
        select study_id, tenant_sk, count(*) as site_qty
        from {{ trialhouse.changed_part(ref('trialhouse', 'study_site'), 'study_id') }}
        group by study_id, tenant_sk
    """,
}

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["pytest", "psycopg", "dbt.cli.main", "dbt.adapters.postgres", "dbt.task.build"]
)


def _be_dbt(args, env, folder, templates):
    from dbt.cli.main import cli

    from trialhouse.dbt.patches import cache_templates, drop_debug_events, reuse_type_testers

    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    with Path("said.txt").open("w") as said:
        os.dup2(said.fileno(), 1)
        os.dup2(said.fileno(), 2)
    drop_debug_events()
    reuse_type_testers()
    cache_templates(templates)
    gc.disable()
    sys.argv = ["dbt", *args]
    cli(args)


class Project:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def artifacts(self, target="prod", variables=None) -> Path:
        """dbt parses anew for another target or other variables, so each has its own folder."""
        digest = hashlib.sha256(repr([target, variables]).encode()).hexdigest()
        return self.folder / "target" / digest[:8]

    def call(self, warehouse, command, *, target="prod", variables=None, role=None, env=None):
        """The exit status and the output of `dbt COMMAND`. `role` has the rights of that role."""
        args = [*command.split(), "--target", target, "--log-level-file=none"]
        args += ["--vars", json.dumps(variables)] if variables else []
        env = (
            warehouse.env
            | {"DBT_TARGET_PATH": str(self.artifacts(target, variables))}
            | (env or {})
        )
        env |= {"PGOPTIONS": f"-c role={role}"} if role else {}
        templates = warehouse.cluster.home / "dbt" / "templates"
        process = _FORKS.Process(target=_be_dbt, args=[args, env, self.folder, templates])
        process.start()
        process.join()
        return process.exitcode, re.sub(r"\s+", " ", (self.folder / "said.txt").read_text())

    def dbt(self, warehouse, command, **options) -> str:
        status, said = self.call(warehouse, command, **options)
        assert status == 0, said[-6000:]
        return said

    def refusal(self, warehouse, command, **options) -> str:
        status, said = self.call(warehouse, command, **options)
        assert status != 0, said[-6000:]
        return said

    @contextmanager
    def having(self, name, text):
        """With this file added or replaced."""
        file = self.folder / name
        before = file.read_text() if file.exists() else None
        file.parent.mkdir(exist_ok=True)
        file.write_text(text)
        try:
            yield
        finally:
            file.unlink() if before is None else file.write_text(before)


class Host(Project):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        (folder / "models").mkdir(parents=True)
        (folder / "dbt_project.yml").write_text(PROJECT)
        (folder / "profiles.yml").write_text(PROFILES)
        (folder / "packages.yml").write_text(f'packages: [{{local: "{project_dir()}"}}]')
        (folder / "macros").mkdir()
        (folder / "macros" / "names.sql").write_text(MACROS)
        for name, sql in MODELS.items():
            (folder / "models" / f"{name}.sql").write_text(sql)
