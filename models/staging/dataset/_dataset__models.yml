models:
  - name: stg_dataset__layout
    description: >
      One row per layout, with what the seeds say of it: its class, the places of its key, and what
      is kept from blinded roles.
