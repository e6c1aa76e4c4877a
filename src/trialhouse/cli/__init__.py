"""The `trialhouse` command: options and printing only."""
