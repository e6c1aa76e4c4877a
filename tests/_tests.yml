data_tests:
  - name: open_findings
    description: Warns while any finding is open. `trialhouse findings` lists the same rows.
