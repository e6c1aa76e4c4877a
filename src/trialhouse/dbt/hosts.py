"""Run the project that deployed a warehouse, as it was deployed, and no other."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from trialhouse import __version__
from trialhouse.catalogue.deployment import Deployment
from trialhouse.catalogue.output_files import write_whole
from trialhouse.catalogue.project import (
    PACKAGE,
    PROJECT_VARIABLE,
    host_name,
    project_dir,
    read_root_project,
    read_yaml,
    root_dir,
)
from trialhouse.errors import TrialhouseError


def check_project(deployment: Deployment, reason: str = "") -> None:
    """Refuse to start dbt in another project. `reason` says why dbt is needed, where none asked."""
    named = host_name()
    if (named or PACKAGE) == deployment.project:
        return
    if not deployment.is_hosted:
        raise TrialhouseError(
            f"{PROJECT_VARIABLE} names the dbt project {named}, which has not deployed this "
            f"warehouse. Run `dbt build` in {root_dir()} first, or unset the variable."
        )
    instead = f", not to that of {named or PACKAGE}" if os.environ.get(PROJECT_VARIABLE) else ""
    raise TrialhouseError(
        f"This needs dbt, and the dbt project {deployment.project} deployed this warehouse. "
        f"{reason}Set {PROJECT_VARIABLE} to that project's folder{instead}"
        + (", or run `dbt build` there." if reason else ".")
    )


def is_of_this_release(deployment: Deployment) -> bool:
    """A patch release changes nothing that the command relies on."""
    return (deployment.version or "").split(".")[:2] == __version__.split(".")[:2]


def refuse_other_release(deployment: Deployment) -> None:
    if not is_of_this_release(deployment):
        raise TrialhouseError(
            f"The dbt project {deployment.project} has trialhouse {deployment.version or '0.1.0'}, "
            f"and this command is {__version__}. Install the same release in both places."
        )


def host_environment(deployment: Deployment, work: Path) -> dict[str, str]:
    """With a profile that leads the host's recorded target to the command's database."""
    ours = read_yaml(project_dir() / "profiles" / "profiles.yml")[PACKAGE]
    output = ours["outputs"][ours["target"]] | {"schema": deployment.target_schema}
    profile = {"target": deployment.target, "outputs": {deployment.target: output}}
    name = str(read_root_project().get("profile") or deployment.project)
    work.mkdir(exist_ok=True)
    write_whole({work / "profiles.yml": yaml.safe_dump({name: profile}).encode()})
    # These are no settings of dbt's, but values that the host's own files may read.
    own = {name: value for name, value in os.environ.items() if name.startswith("DBT_ENV_")}
    return own | {
        "DBT_PROFILES_DIR": str(work),
        "DBT_PROFILE": name,
        "TRIALHOUSE_COMMAND_TARGET": deployment.target,  # See macros/guards/targets.sql.
    }


def with_variables(args: Sequence[str], variables: Mapping[str, Any]) -> list[str]:
    """Those that `args` give themselves win. dbt heeds only the last --vars."""
    given: Any = {}
    try:
        for before, each in zip(["", *args], args, strict=False):
            if before == "--vars" or each.startswith("--vars="):
                given = yaml.safe_load(each.removeprefix("--vars="))
    except yaml.YAMLError:
        given = None
    if not variables or not isinstance(given, dict):  # dbt says what is wrong with them.
        return list(args)
    return [*args, "--vars", json.dumps({**variables, **given}, ensure_ascii=False, default=str)]
