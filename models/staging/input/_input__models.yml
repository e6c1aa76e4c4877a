models:
  - name: declared_input
    description: >
      One row per model that the var `trialhouse_inputs` names. The snapshots wait for it, so that a
      run reads all inputs at one instant, once all are built.
