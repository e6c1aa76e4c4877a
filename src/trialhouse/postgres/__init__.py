"""The connection, the storage format, and the private server for when no database is given."""
