"""What became of the pilot's adverse events between its two transfers."""

import pytest


@pytest.mark.parametrize("tenant", ["pilot", "pilot reversed"])
def test_events_vanish_with_their_qualifiers_and_one_day_is_corrected(transfers, tenant):
    def compared(dataset):
        command = ("compare", "CDISCPILOT01", "--tenant", tenant, "--dataset", dataset)
        printed = transfers.warehouse.cli(*command, check=True).stdout
        return [" ".join(line.split()) for line in printed.splitlines() if dataset in line]

    assert compared("AE") == [
        "AE 0 230 1 AESTDY (1)",
        "New in AE: AEDY, EPOCH",
        "AE changed 01-716-1063 / HYPERHIDROSIS / 2013-05-09 AESTDY 366 1",
    ]
    assert compared("SUPPAE") == ["SUPPAE 0 230 0"]
