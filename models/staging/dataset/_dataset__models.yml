models:
  - name: stg_dataset__layout
    config: &in_use
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      One row per layout, with what the seeds say of it: its class, the places of its key, and what
      is kept from blinded roles.
