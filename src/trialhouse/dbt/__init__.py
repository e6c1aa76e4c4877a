"""Starts dbt, and keeps a warehouse up to date with it. `import dbt` is still dbt-core."""
