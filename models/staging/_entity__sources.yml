# Each entity of the catalogue in dbt_project.yml has a line under both sources.
sources:
  - name: feed
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: >
      Entity feeds as they were delivered, every value as text. Each has the columns that the
      catalogue in dbt_project.yml gives its entity.
    config:
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from {{ this.schema }}.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 7, period: day}
    tables:
      - {name: study, identifier: feed_study}
      - {name: study_protocol, identifier: feed_study_protocol}
      - {name: study_site, identifier: feed_study_site}
      - {name: arm, identifier: feed_arm}
      - {name: activity, identifier: feed_activity}
      - {name: defined_observation_result, identifier: feed_defined_observation_result}
      - {name: trial_resource, identifier: feed_trial_resource}
      - {name: biologic_entity, identifier: feed_biologic_entity}
      - {name: study_subject, identifier: feed_study_subject}
      - {name: study_subject_milestone, identifier: feed_study_subject_milestone}
      - {name: study_legal_sponsor, identifier: feed_study_legal_sponsor}
      - {name: biologic_entity_study_subject, identifier: feed_biologic_entity_study_subject}
      - {name: arm_study_protocol, identifier: feed_arm_study_protocol}
      - {name: study_resource, identifier: feed_study_resource}
      - {name: activity_activity, identifier: feed_activity_activity}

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
