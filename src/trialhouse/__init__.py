"""Reads clinical-research files, lands them in PostgreSQL and runs the dbt project."""

__version__ = "0.1.0"
