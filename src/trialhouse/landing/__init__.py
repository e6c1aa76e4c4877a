"""Checks what the readers found, and lands it. Knows no file format."""
