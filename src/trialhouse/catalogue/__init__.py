"""What the dbt project declares: entities, sources and schema names. Needs no database."""
