"""Bytes to rows, one module per format. Nothing here knows the database."""
