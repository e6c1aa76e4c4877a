"""Takes what is new in a drop folder, one transfer at a time, and remembers it."""
