sources:
  - name: live
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}live"
    description: >
      Tables that another system overwrites in place, or views that stand in for them. Each has its
      feed's columns, `changed_at` and `tenant`.
    config:
      # A live table is as fresh as the last look at it.
      loaded_at_query: >
        select max(looked_ts) from {{ this.schema[:-4] }}ledger.live_look
        where entity_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 2, period: day}
    tables:
      - name: study
      - name: study_protocol
      - name: study_site
      - name: arm
      - name: activity
      - name: defined_observation_result
      - name: trial_resource
      - name: biologic_entity
      - name: study_subject
      - name: study_subject_milestone
      - name: study_legal_sponsor
      - name: biologic_entity_study_subject
      - name: arm_study_protocol
      - name: study_resource
      - name: activity_activity
