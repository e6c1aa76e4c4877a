"""What is done to a warehouse besides loading it: undo, check, replay, erase and share."""
