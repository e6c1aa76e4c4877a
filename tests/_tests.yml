data_tests:
  - name: open_findings
    description: Warns while any finding is open. `trialhouse findings` lists the same rows.
  - name: inputs_are_whole
    description: >
      Fails while an input or a live table is missing, lacks a key column or has lost most of its keys.
