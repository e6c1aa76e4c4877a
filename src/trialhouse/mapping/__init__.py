"""Mappings: folders of queries that turn a sender's own tables into datasets and feeds."""
