"""A PostgreSQL server under one folder, reached only through its owner's Unix socket.

Two file locks keep it safe. `control.lock` lets one command at a time start or stop the server.
`running.lock` is inherited by every server process, so the kernel frees it exactly when the last
one has gone, which a process id cannot tell after a reboot or a kill.
"""

import fcntl
import hashlib
import os
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from trialhouse.catalogue.project import private_dir
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.account import hand_over, run_as_server_account, server_account
from trialhouse.postgres.binaries import Binaries, find_binaries
from trialhouse.postgres.settings import warehouse_settings

SUPERUSER = "trialhouse"
PORT = 5432  # Only a part of the socket's name: nothing listens on TCP.
_PATIENCE_SECONDS = 600  # Recovery after a crash in a large load takes minutes.
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class PrivateServer:
    """The server whose files are in `folder`. `settings` override postgresql.conf."""

    folder: Path
    settings: Mapping[str, str] = field(default_factory=dict)

    @property
    def data_dir(self) -> Path:
        return self.folder / "data"

    @property
    def log_file(self) -> Path:
        return self.folder / "server.log"

    @property
    def socket_dir(self) -> Path:
        """Under /tmp, because a socket's whole path must fit in about 100 bytes."""
        digest = hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:16]
        return Path(f"/tmp/trialhouse-{os.geteuid()}-{digest}")

    def parameters(self, dbname: str) -> dict[str, str]:
        """libpq's connection parameters for one of the server's databases."""
        host = str(self.socket_dir)
        return {"host": host, "port": str(PORT), "user": SUPERUSER, "dbname": dbname}

    def start(self) -> bool:
        """Make sure that the server takes connections. True if this call started it."""
        private_dir(self.folder)
        with self._control():
            self._claim_socket_dir()
            if self._is_ready():
                return False
            # It may be half started, half stopped, or have lost its socket to a /tmp cleaner.
            self._shut_down()
            version_file = self.data_dir / "PG_VERSION"
            if version_file.exists():
                binaries = find_binaries(int(version_file.read_text().split(".")[0]))
            else:
                binaries = find_binaries()
                self._create_cluster(binaries)
            self._launch(binaries)
            return True

    def stop(self) -> bool:
        """Stop the server, rolling back open transactions. True if it was running."""
        if not self.folder.is_dir():
            return False
        with self._control():
            was_running = self._shut_down()
            shutil.rmtree(self.socket_dir, ignore_errors=True)
            return was_running

    @contextmanager
    def _control(self) -> Iterator[None]:
        if self.folder.stat().st_uid != os.geteuid():
            raise TrialhouseError(
                f"{self.folder} belongs to another user. Run the command as that user, "
                "or set TRIALHOUSE_HOME to a folder of your own."
            )
        with (self.folder / "control.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _has_processes(self) -> bool:
        with (self.folder / "running.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

    def _pid_file(self) -> list[str]:
        """The lines of postmaster.pid: the process id is the first, the status the eighth."""
        try:
            return (self.data_dir / "postmaster.pid").read_text(errors="replace").splitlines()
        except FileNotFoundError:
            return []

    def _is_ready(self) -> bool:
        lines = self._pid_file()
        ready = len(lines) >= 8 and lines[7].strip() == "ready"
        return ready and self._has_processes() and _answers(self.socket_dir / f".s.PGSQL.{PORT}")

    def _claim_socket_dir(self) -> None:
        """The folder's permissions are the authentication, so nobody else may have made it."""
        try:
            self.socket_dir.mkdir(mode=0o700)
        except FileExistsError:
            found = self.socket_dir.lstat()
            ours = found.st_uid in (os.geteuid(), server_account()[0])
            if not (ours and stat.S_ISDIR(found.st_mode)) or found.st_mode & 0o077:
                raise TrialhouseError(
                    f"{self.socket_dir} is needed for the server's socket, but is not a folder "
                    "that only you can use. Remove it, or set TRIALHOUSE_HOME to another folder."
                ) from None
        hand_over(self.socket_dir)

    def _shut_down(self) -> bool:
        if not self._has_processes():
            return False
        # Without a postmaster, one is about to write its pid file or its orphans are about to go.
        if not _wait(lambda: bool(self._postmaster()) or not self._has_processes(), 30):
            raise TrialhouseError(
                f"{self.data_dir} is in use by processes that this command cannot stop, perhaps "
                "in another container. Stop them, or set TRIALHOUSE_HOME to another folder."
            )
        if pid := self._postmaster():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGINT)
        if not _wait(lambda: not self._has_processes(), _PATIENCE_SECONDS):
            raise TrialhouseError(f"PostgreSQL did not stop in time. See {self.log_file}.")
        return True

    def _postmaster(self) -> int | None:
        """The id in the pid file, unless it belongs to another program here."""
        lines = self._pid_file()
        if len(lines) < 5 or not lines[0].isdigit() or not lines[4]:
            return None
        if sys.platform != "linux":
            return int(lines[0])
        with suppress(OSError):
            if os.fsencode(lines[4]) in Path("/proc", lines[0], "cmdline").read_bytes():
                return int(lines[0])
        return None

    def _create_cluster(self, binaries: Binaries) -> None:
        """Built aside and then renamed, so an interrupted initdb leaves nothing half made."""
        draft = self.folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        hand_over(draft)
        command = [str(binaries.folder / "initdb"), f"--username={SUPERUSER}", "--encoding=UTF8"]
        command += ["--locale=C", "--auth-local=trust", "--auth-host=reject"]
        if self.settings.get("fsync") == "off":
            command.append("--no-sync")
        with _process_options(draft) as options:
            result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        if result.returncode:
            raise TrialhouseError(f"initdb failed in {self.folder}:\n{result.stderr.strip()}")
        with (draft / "postgresql.conf").open("a") as conf:
            conf.writelines(f"{name} = '{value}'\n" for name, value in warehouse_settings().items())
        draft.rename(self.data_dir)

    def _launch(self, binaries: Binaries) -> None:
        self._remove_stale_lock_files()
        settings = {
            **self.settings,
            "listen_addresses": "",
            "port": str(PORT),
            "unix_socket_directories": str(self.socket_dir),
            "unix_socket_permissions": "0700",
        }
        command = [str(binaries.folder / "postgres")]
        command += [f"--{name}={value}" for name, value in settings.items()]
        with (
            (self.folder / "running.lock").open("a") as lock,
            self.log_file.open("ab") as log,
            _process_options(self.data_dir, lock.fileno()) as options,
        ):
            fcntl.flock(lock, fcntl.LOCK_EX)
            log_start = log.tell()
            # The shell exits at once, which leaves the server nobody's child.
            detach = ["/bin/sh", "-c", '"$@" &', "sh", *command]
            subprocess.run(
                detach, stdout=log, stderr=log, start_new_session=True, check=True, **options
            )
        _wait(lambda: self._is_ready() or not self._has_processes(), _PATIENCE_SECONDS)
        if not self._is_ready():
            said = self.log_file.read_bytes()[log_start:].decode(errors="replace").strip()
            raise TrialhouseError(f"PostgreSQL did not start in {self.data_dir}:\n{said}")

    def _remove_stale_lock_files(self) -> None:
        """PostgreSQL will not start if the process id in them now belongs to another program."""
        lines = self._pid_file()
        started_here = len(lines) >= 5 and Path(lines[1]) == self.data_dir
        if started_here and _answers(Path(lines[4], f".s.PGSQL.{lines[3]}")):
            raise TrialhouseError(
                f"A server that trialhouse did not start (process {lines[0]}) is using "
                f"{self.data_dir}. Stop it, or set TRIALHOUSE_DATABASE_URL to it."
            )
        (self.data_dir / "postmaster.pid").unlink(missing_ok=True)
        (self.socket_dir / f".s.PGSQL.{PORT}.lock").unlink(missing_ok=True)


def _wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True


def _answers(socket_file: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        try:
            probe.connect(os.fspath(socket_file))
        except OSError:
            return False
    return True


@contextmanager
def _process_options(data_dir: Path, *inherited: int) -> Iterator[dict[str, Any]]:
    """Arguments for `subprocess` that run a server program on a data directory.

    Root's folders are closed to the server's account. It is handed the directory already open, and
    reaches it through /proc, so no parent's permissions have to be loosened.
    """
    handle = os.open(data_dir, os.O_RDONLY)
    try:
        through_proc = os.geteuid() == 0 and sys.platform == "linux"
        environment = {k: v for k, v in os.environ.items() if k in ("PATH", "LD_LIBRARY_PATH")}
        environment["LC_ALL"] = "C"
        environment["PGDATA"] = f"/proc/self/fd/{handle}" if through_proc else str(data_dir)
        yield {
            "env": environment,
            "stdin": subprocess.DEVNULL,
            "pass_fds": (handle, *inherited),
            **run_as_server_account(),
        }
    finally:
        os.close(handle)
