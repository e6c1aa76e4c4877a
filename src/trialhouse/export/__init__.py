"""Writes a study as it stood, or its star, to a folder of files with a manifest."""
