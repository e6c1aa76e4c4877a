"""The private PostgreSQL server that the command starts when it is given no database."""
