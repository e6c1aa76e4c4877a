"""The private server starts wherever its home is, and comes back after any kind of end."""

import os
import signal
import stat
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from trialhouse.errors import TrialhouseError
from trialhouse.postgres.account import hand_over, run_as_server_account
from trialhouse.postgres.binaries import find_binaries
from trialhouse.postgres.database import Database
from trialhouse.postgres.server import PrivateServer
from warehouse import clean_environment, run_command


@pytest.fixture(scope="module")
def private_env(tmp_path_factory):
    """A home with a long, awkward path, under a folder that only its owner can enter."""
    closed = tmp_path_factory.mktemp("closed")
    closed.chmod(0o700)
    home = closed / ("a long name, with spaces " * 5) / 'é $HOME "q" home'
    variables = clean_environment() | {"TRIALHOUSE_HOME": str(home)}
    yield variables
    run_command("db", "stop", env=variables)


@pytest.fixture
def server(private_env):
    return PrivateServer(Path(private_env["TRIALHOUSE_HOME"]).resolve() / "postgres")


def ask(server, query):
    with Database(server.parameters("postgres")).connect() as connection:
        cursor = connection.execute(query)
        return cursor.fetchone()[0] if cursor.description else None


def postmaster(server):
    return int((server.data_dir / "postmaster.pid").read_text().splitlines()[0])


def test_first_commands_at_once_share_one_server(private_env):
    def started_at(_):
        return run_command("sql", "select pg_postmaster_start_time()", env=private_env).stdout

    with ThreadPoolExecutor() as pool:
        assert len(set(pool.map(started_at, range(3)))) == 1


def test_the_default_home_is_one_place_unless_the_working_directory_has_one(private_env, tmp_path):
    env = clean_environment() | {"XDG_DATA_HOME": str(tmp_path / "share")}
    home, first, second, own = (tmp_path / name for name in ("share/trialhouse", "a", "b", "own"))
    for folder in (first, second, own / ".trialhouse"):
        folder.mkdir(parents=True)
    has_table = ["sql", "select count(to_regclass('kept'))"]
    try:
        made = run_command("sql", "create table kept ()", env=env, cwd=first)
        found = run_command(*has_table, env=env, cwd=second)
        misspelt = run_command(*has_table, env=env | {"TRIALHOUSE_DATABASE": "typo"}, cwd=second)
        apart = run_command(*has_table, env=env, cwd=own)
    finally:
        for folder in (first, second, own):
            run_command("db", "stop", env=env, cwd=folder)

    assert [result.stdout.split()[-1] for result in (found, misspelt, apart)] == ["1", "0", "0"]
    assert [*first.iterdir(), *second.iterdir()] == []
    assert [result.stderr for result in (made, found, misspelt, apart)] == [
        f"Made a new, empty warehouse: the database trialhouse in {home}\n",
        "",
        f"Made a new, empty warehouse: the database typo in {home}\n",
        f"Made a new, empty warehouse: the database trialhouse in {own / '.trialhouse'}\n",
    ]


def test_a_home_that_cannot_be_made_names_the_setting(tmp_path):
    (tmp_path / "file").touch()
    env = clean_environment() | {"XDG_DATA_HOME": str(tmp_path / "file")}
    result = run_command("db", "start", env=env, cwd=tmp_path, check=False)
    assert result.returncode == 1
    assert "Not a directory. Set TRIALHOUSE_HOME" in result.stderr


def test_only_the_owner_can_reach_it_and_it_is_durable(server):
    server.start()
    for folder in (server.socket_dir, server.folder):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    expected = {
        "listen_addresses": "",
        "server_encoding": "UTF8",
        "fsync": "on",
        "synchronous_commit": "on",
        "wal_level": "minimal",
    }
    assert {name: ask(server, f"show {name}") for name in expected} == expected
    assert ask(server, "select 'B' < 'a'") is True


def test_variables_meant_for_another_server_are_ignored(private_env):
    strays = {"PGDATABASE": "other", "PGUSER": "other", "PGOPTIONS": "-c no_such_setting=1"}
    result = run_command("sql", "select current_database()", env=private_env | strays)
    assert result.stdout.split()[-1] == "trialhouse"


def test_commits_survive_a_kill(server):
    server.start()
    ask(server, "create table kept as select 7 as number")
    with Database(server.parameters("postgres")).connect() as session:
        os.kill(postmaster(server), signal.SIGKILL)
        with pytest.raises(psycopg.OperationalError):
            session.execute("select pg_sleep(60)")  # Ends when it notices the death.
    assert server.start() is True
    assert ask(server, "select number from kept") == 7


def test_a_database_survives_a_kill_just_after_it_was_made(server, private_env):
    just_made = private_env | {"TRIALHOUSE_DATABASE": "just_made"}
    functions = "select md5(string_agg(proname, '' order by oid)) from pg_proc"
    before = run_command("sql", functions, env=just_made)
    with Database(server.parameters("postgres")).connect() as session:
        os.kill(postmaster(server), signal.SIGKILL)
        with pytest.raises(psycopg.OperationalError):
            session.execute("select pg_sleep(60)")
    after = run_command("sql", functions, env=just_made)
    assert (after.returncode, after.stdout) == (0, before.stdout)


def test_after_a_reboot_the_old_process_id_may_be_another_programs(server):
    server.start()
    pid_file = server.data_dir / "postmaster.pid"
    old_lines = pid_file.read_text().splitlines()
    server.stop()
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, **run_as_server_account()) as bystander:
        pid_file.write_text("\n".join([str(bystander.pid), *old_lines[1:]]) + "\n")
        hand_over(pid_file)
        assert server.stop() is False
        assert server.start() is True
        assert bystander.poll() is None


def test_it_restarts_when_a_cleaner_has_removed_its_socket(server):
    server.start()
    (server.socket_dir / ".s.PGSQL.5432").unlink()
    assert server.start() is True
    assert ask(server, "select 1") == 1


def test_a_bad_setting_is_reported_in_the_servers_words(server):
    server.start()
    server.stop()
    with pytest.raises(TrialhouseError, match=r'(?s)did not start.*"work_mem"'):
        PrivateServer(server.folder, {"work_mem": "plenty"}).start()


def test_stop_says_whether_it_was_running(private_env):
    run_command("db", "start", env=private_env)
    assert "has stopped" in run_command("db", "stop", env=private_env).stdout
    assert "No server is running" in run_command("db", "stop", env=private_env).stdout


def test_a_socket_folder_open_to_others_is_refused(tmp_path):
    server = PrivateServer(tmp_path)
    server.socket_dir.mkdir()
    try:
        server.socket_dir.chmod(0o777)
        with pytest.raises(TrialhouseError, match="only you can use"):
            server.start()
    finally:
        server.socket_dir.rmdir()


def test_data_of_another_major_version_is_left_alone(tmp_path):
    server = PrivateServer(tmp_path)
    server.data_dir.mkdir()
    (server.data_dir / "PG_VERSION").write_text("99\n")
    with pytest.raises(TrialhouseError, match=r"written by PostgreSQL 99.*pg_upgrade"):
        server.start()
    server.stop()
    assert [file.name for file in server.data_dir.iterdir()] == ["PG_VERSION"]


@pytest.fixture
def programs(monkeypatch):
    """The only folder that is searched. It is not under tmp_path, which is closed to others."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        monkeypatch.setenv("TRIALHOUSE_POSTGRES_BIN", name)
        yield Path(name)


def test_without_programs_it_says_how_to_install_them(programs, tmp_path):
    env = clean_environment() | {"TRIALHOUSE_HOME": str(tmp_path)}
    result = run_command("db", "start", env=env, check=False)
    assert result.returncode == 1
    assert "apt-get install postgresql" in result.stderr
    assert "Traceback" not in result.stderr


def test_an_old_version_is_refused(programs):
    for name in ("postgres", "initdb"):
        (programs / name).write_text("#!/bin/sh\necho 'postgres (PostgreSQL) 14.9'\n")
        (programs / name).chmod(0o755)
    with pytest.raises(TrialhouseError, match=r"15 or newer .*only version 14"):
        find_binaries()


def test_a_lone_link_leads_to_the_other_programs(programs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delenv("TRIALHOUSE_POSTGRES_BIN")
        real = find_binaries()
    (programs / "postgres").symlink_to(real.folder / "postgres")
    assert find_binaries() == real
