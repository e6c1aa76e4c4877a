"""`python -m trialhouse` is the `trialhouse` command."""

from trialhouse.cli.app import main

main()
