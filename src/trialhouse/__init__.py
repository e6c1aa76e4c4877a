"""Reads clinical-research files, lands them in PostgreSQL and runs the dbt project."""

import sys

from trialhouse.aliases import MovedModules

__version__ = "0.1.0"

sys.meta_path.append(MovedModules())
