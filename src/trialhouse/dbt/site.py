"""Build dbt's documentation site as one page, and serve that page alone on loopback."""

from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from trialhouse.dbt.launch import run_dbt_quietly, work_dir
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.database import Database

LOOPBACK = "127.0.0.1"

# The overview's link opens the graph by loading the page anew, which it does only while the address
# lacks `?graph`.
_ADDED_TO_HEAD = b"""
<script>history.replaceState(null, "", location.href.replace("?graph#", "#"))</script>
"""


def build_page(database: Database) -> bytes:
    """The site, with the project's manifest and the database's catalog inside it."""
    run_dbt_quietly(database, ["docs", "generate", "--static"])
    page = (work_dir(database) / "target" / "static_index.html").read_bytes()
    return page.replace(b"</title>", b"</title>" + _ADDED_TO_HEAD, 1)


class SiteServer(ThreadingHTTPServer):
    """Answers with `page`. Port 0 takes any free port."""

    page = b""

    def __init__(self, port: int) -> None:
        try:
            super().__init__((LOOPBACK, port), _PageHandler)
        except OSError as error:
            raise TrialhouseError(
                f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
            ) from None


class _PageHandler(BaseHTTPRequestHandler):
    server: SiteServer

    def do_GET(self) -> None:
        # Another site's script could reach loopback through a name of its own that points here.
        if self.headers.get("Host", "").partition(":")[0] not in (LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif urlsplit(self.path).path not in ("/", "/index.html"):
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(self.server.page)))
            self.end_headers()
            self.wfile.write(self.server.page)

    def log_message(self, format: str, *args: object) -> None:
        """Requests are not logged."""
