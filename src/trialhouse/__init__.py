"""Reads clinical-research files, lands them in PostgreSQL and runs the dbt project."""

from trialhouse.catalogue.project import own_version

__version__ = own_version()
