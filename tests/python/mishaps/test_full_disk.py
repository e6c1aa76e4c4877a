"""A command that cannot write says where and why, ends, and leaves what was there."""

import os
import resource
import stat
import subprocess
import sys

import pytest

from warehouse import clean_environment, run_command

HANG_SECONDS = 300


def with_room_for(size):
    """Options for a process whose files cannot grow past `size` bytes, as on a full disk."""
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        "timeout": HANG_SECONDS,
    }


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(result, output):
    assert result.returncode == 1
    assert result.stderr.startswith(f"Error: Cannot write {output}: File too large."), result.stderr


@pytest.mark.parametrize(
    "options", [[], ["--dimensional"], ["--format", "parquet"], ["--format", "json"]]
)
def test_an_export_leaves_the_old_one(extreme, tmp_path, options):
    command = ["export", "S", "-o", tmp_path / "out", "--replace", *options]
    assert_refused(extreme.cli(*command, **with_room_for(100)), tmp_path / "out")
    assert contents(tmp_path) == {}

    extreme.cli(*command, check=True)
    before = contents(tmp_path)
    largest = max(len(content or b"") for content in before.values())
    assert_refused(extreme.cli(*command, **with_room_for(largest - 1)), tmp_path / "out")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("command", [["report"], ["report", "--subject", "ordinary"]])
def test_a_page_leaves_the_old_one(extreme, tmp_path, command):
    page = tmp_path / "page.html"
    page.write_text("last week")
    assert_refused(extreme.cli(*command, "--output", page, **with_room_for(1000)), page)
    assert contents(tmp_path) == {page: b"last week"}


def test_the_lineage_site_leaves_the_old_one(tmp_path):
    """The limit would stop dbt too, whose files may be on another disk."""
    code = (
        "from trialhouse.cli.app import main; from trialhouse.dbt import site;"
        "site.build_page = lambda database: bytes(2000); main()"
    )
    page = tmp_path / "site.html"
    page.write_text("last week")
    env = clean_environment() | {"TRIALHOUSE_DATABASE_URL": f"host={tmp_path}"}
    command = [sys.executable, "-c", code, "docs", "--output", page]
    result = subprocess.run(command, env=env, capture_output=True, text=True, **with_room_for(1000))
    assert_refused(result, page)
    assert contents(tmp_path) == {page: b"last week"}


def test_a_draft_is_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "people.csv").write_text("Subject,Sex,Birth Date\n1,F,1960-01-01\n")
    command = ["map", tmp_path / "people.csv", "--output"]
    run_command(*command, tmp_path / "whole", env=clean_environment())
    largest = max((tmp_path / "whole").iterdir(), key=lambda path: path.stat().st_size)
    room = with_room_for(largest.stat().st_size - 1)
    result = run_command(*command, tmp_path / "cut", env=clean_environment(), check=False, **room)
    assert_refused(result, tmp_path / "cut" / largest.name)
    assert contents(tmp_path / "cut") == {}


@pytest.mark.parametrize("command", [["sql", "select 1"], ["visits", "S"]])
@pytest.mark.parametrize("file_format", ["table", "csv", "json"])
def test_an_answer_that_is_sent_to_a_file_fails_in_one_line(
    extreme, tmp_path, command, file_format
):
    with (tmp_path / "answer").open("w") as file:
        result = subprocess.run(
            [sys.executable, "-m", "trialhouse", *command, "--format", file_format],
            env=extreme.env | {"PYTHONUNBUFFERED": ""},
            stdout=file,
            stderr=subprocess.PIPE,
            text=True,
            **with_room_for(1),
        )
    remedy = "Make room for the output, or for temporary files (TMPDIR)."
    assert (result.returncode, result.stderr) == (1, f"Error: File too large. {remedy}\n")


def test_a_new_page_keeps_the_links_and_permissions_of_the_old(extreme, tmp_path):
    page, link = tmp_path / "page.html", tmp_path / "latest.html"
    page.write_text("last week")
    page.chmod(0o640)
    link.symlink_to(page)
    if os.geteuid() == 0:
        os.chown(page, 1, 1)
    before = page.stat()
    story = ["report", "--subject", "ordinary", "-o"]
    extreme.cli(*story, link, check=True)
    assert link.is_symlink() and "ordinary" in page.read_text()
    after = page.stat()
    assert stat.S_IMODE(after.st_mode) == 0o640
    assert (after.st_uid, after.st_gid) == (before.st_uid, before.st_gid)
    assert "</html>" in extreme.cli(*story, "/dev/stdout", check=True).stdout
