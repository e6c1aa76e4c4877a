"""How dbt is started and ended. A one-macro project with the real profile keeps these quick."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from trialhouse.catalogue.project import project_dir
from trialhouse.dbt.launch import run_dbt_quietly, work_dir
from trialhouse.postgres.database import Database
from warehouse import run_command


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "project"
    shutil.copytree(project_dir() / "profiles", folder / "profiles")
    (folder / "dbt_project.yml").write_text("{name: tiny, profile: trialhouse}")
    (folder / "macros").mkdir()
    (folder / "macros" / "run.sql").write_text(
        "{% macro run(sql) %}{% do run_query(sql) %}{% endmacro %}"
    )
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(folder))
    return folder


def operation(sql):
    return ["dbt", "run-operation", "run", "--args", f'{{sql: "{sql}"}}']


def wait_for(condition):
    while not condition():
        time.sleep(0.05)


@pytest.fixture(scope="module")
def password_login(cluster):
    """What to add to a URL to log in as a role that needs its password."""
    cluster.administer("create role with_password login password 'p@ss s3cret'")
    rules = cluster.server.data_dir / "pg_hba.conf"
    rules.write_text("local all with_password scram-sha-256\n" + rules.read_text())
    cluster.administer("select pg_reload_conf()")
    return "&user=with_password&password=p%40ss%20s3cret&keepalives_idle=30"


def test_dbt_logs_in_with_the_password_keeps_it_secret_and_heals_its_parse(
    project, empty_warehouse, password_login
):
    cluster, url = empty_warehouse.cluster, empty_warehouse.url + password_login
    work = work_dir(Database.from_url(url, cluster.home))
    saved_parse = work / "target" / "partial_parse.msgpack"
    saved_parse.parent.mkdir(parents=True)
    saved_parse.write_bytes(b"\xde\x00\x20cut off")

    env = empty_warehouse.env | {"TRIALHOUSE_DATABASE_URL": url}
    result = run_command(*operation("select 1"), "--debug", env=env)

    assert b"macro.tiny.run" in saved_parse.read_bytes()
    assert "s3cret" not in result.stdout + result.stderr
    assert not [f for f in work.rglob("*") if f.is_file() and b"s3cret" in f.read_bytes()]
    assert {f.name for f in project.rglob("*") if f.is_file()} == {
        "dbt_project.yml",
        "profiles.yml",
        "run.sql",
    }


@pytest.mark.parametrize("prefix", ["DBT_", "DBT_ENGINE_"])
def test_settings_for_other_dbt_work_change_no_run(
    project, empty_warehouse, tmp_path, monkeypatch, prefix
):
    other = shutil.copytree(project, tmp_path / "other")
    for folder, name in ((project, "ours"), (other, "theirs")):
        (folder / "models").mkdir()
        (folder / "models" / f"{name}.sql").write_text(
            "select {{ flags.FULL_REFRESH }} as is_changed"
        )
    strays = {"PROJECT_DIR": other, "PROFILES_DIR": other, "PROFILE": "theirs", "TARGET": "prod"}
    strays |= {"TARGET_PATH": other / "target", "LOG_PATH": other / "logs", "STATE": other}
    strays |= {"DEFER": 1, "FULL_REFRESH": 1, "EXCLUDE_RESOURCE_TYPES": "model"}
    strays["LOG_FORMAT"] = "json"  # Only this one is heeded, and only by `trialhouse dbt`.
    for name, value in strays.items():
        monkeypatch.setenv(prefix + name, str(value))
    before = set(other.rglob("*"))

    def built():
        rows = empty_warehouse.query("select is_changed from staging.ours")
        empty_warehouse.query("drop view staging.ours")
        return rows

    result = run_command("dbt", "build", env=os.environ | empty_warehouse.env)
    assert built() == [(False,)]
    assert json.loads(result.stdout.splitlines()[-1])["info"]["name"]
    run_dbt_quietly(empty_warehouse.database, ["build"])
    assert built() == [(False,)]
    assert set(other.rglob("*")) == before


def command_lines(pid):
    """Of a process and of all that it started, as `ps` would show them."""
    folder = Path("/proc", str(pid))
    children = " ".join(file.read_text() for file in folder.glob("task/*/children")).split()
    return [(folder / "cmdline").read_text(), *(c for pid in children for c in command_lines(pid))]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process list from /proc")
@pytest.mark.parametrize("client", ["dbt.process", "psql"])
def test_the_process_list_shows_no_password(project, empty_warehouse, password_login, client):
    query = "select pg_advisory_lock(7)"
    args = ["sql"] if client == "psql" else operation(query)
    env = empty_warehouse.env | {"TRIALHOUSE_DATABASE_URL": empty_warehouse.url + password_login}
    with empty_warehouse.connect() as holder:
        holder.execute(query)
        command = subprocess.Popen(
            [sys.executable, "-m", "trialhouse", *args], env=env, stdin=subprocess.PIPE, text=True
        )
        print(query + ";", file=command.stdin, flush=True)
        waiting = "select from pg_locks where not granted"
        wait_for(lambda: empty_warehouse.query(waiting) or command.poll() is not None)
        shown = "\n".join(command_lines(command.pid))
    command.communicate()

    assert command.returncode == 0
    assert client in shown
    assert "s3cret" not in shown


def test_killing_the_command_ends_dbt_and_rolls_its_work_back(project, empty_warehouse):
    sleeping = "select from pg_stat_activity where wait_event = 'PgSleep'"
    args = operation("create table half_done (); select pg_sleep(30); commit")
    with subprocess.Popen(
        [sys.executable, "-m", "trialhouse", *args], env=empty_warehouse.env, stdout=subprocess.PIPE
    ) as command:
        wait_for(lambda: empty_warehouse.query(sleeping) or command.poll() is not None)
        assert command.poll() is None
        command.kill()
        command.communicate()  # Returns once dbt, which shares the pipe, has gone too.
    wait_for(lambda: not empty_warehouse.query(sleeping))
    assert empty_warehouse.query("select to_regclass('half_done')") == [(None,)]


def test_a_missing_project_is_named(empty_warehouse, tmp_path):
    env = empty_warehouse.env | {"TRIALHOUSE_PROJECT_DIR": str(tmp_path)}
    result = empty_warehouse.cli("dbt", "build", env=env)
    assert result.returncode == 1
    assert "holds no dbt_project.yml" in result.stderr
