"""`trialhouse docs`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from trialhouse.catalogue.output_files import write_whole
from trialhouse.cli.output import say


def docs(
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1; 0 takes any free one.")
    ] = 8080,
    output: Annotated[
        Path | None,
        typer.Option(dir_okay=False, help="Write the site to this HTML file, and serve nothing."),
    ] = None,
) -> None:
    """Build dbt's documentation and lineage site, and serve it on this machine."""
    from trialhouse.dbt.site import LOOPBACK, SiteServer, build_page
    from trialhouse.postgres.database import open_database

    if output:
        write_whole({output: build_page(open_database())})
        say(f"Wrote {output}")
        return
    with SiteServer(port) as server:
        say("Building the site...")
        server.page = build_page(open_database())
        say(f"Serving http://{LOOPBACK}:{server.server_port}/ until you press Ctrl-C.")
        with suppress(KeyboardInterrupt):
            server.serve_forever()
