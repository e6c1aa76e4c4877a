"""Questions put to the `reporting` schema. Knows no output format."""
