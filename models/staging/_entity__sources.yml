# Each entity of the catalogue in dbt_project.yml has a line under both sources.
sources:
  - name: feed
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}landing"
    description: >
      Entity feeds as they were delivered, every value as text. Each has the columns that the
      catalogue in dbt_project.yml gives its entity.
    config:
      enabled: "{{ ('feed' in var('trialhouse_sources', ['feed'])) | as_bool }}"
      loaded_at_query: >
        select coalesce(max(loaded_ts), now() at time zone 'UTC') from {{ this.schema }}.delivery
        where landing_table_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 7, period: day}
    tables:
      - name: study
        identifier: feed_study
        description: &feed >
          One row per row of the entity's feed and delivery, as text. A column that the catalogue did
          not list when the row landed is in `other`.
      - {name: study_protocol, identifier: feed_study_protocol, description: *feed}
      - {name: study_site, identifier: feed_study_site, description: *feed}
      - {name: arm, identifier: feed_arm, description: *feed}
      - {name: activity, identifier: feed_activity, description: *feed}
      - {name: defined_observation_result, identifier: feed_defined_observation_result,
         description: *feed}
      - {name: trial_resource, identifier: feed_trial_resource, description: *feed}
      - {name: biologic_entity, identifier: feed_biologic_entity, description: *feed}
      - {name: study_subject, identifier: feed_study_subject, description: *feed}
      - {name: study_subject_milestone, identifier: feed_study_subject_milestone,
         description: *feed}
      - {name: study_legal_sponsor, identifier: feed_study_legal_sponsor, description: *feed}
      - {name: biologic_entity_study_subject, identifier: feed_biologic_entity_study_subject,
         description: *feed}
      - {name: arm_study_protocol, identifier: feed_arm_study_protocol, description: *feed}
      - {name: study_resource, identifier: feed_study_resource, description: *feed}
      - {name: activity_activity, identifier: feed_activity_activity, description: *feed}
      - {name: biologic_entity_biologic_entity, identifier: feed_biologic_entity_biologic_entity,
         description: *feed}
      - {name: study_study, identifier: feed_study_study, description: *feed}

  - name: live
    schema: "{{ var('trialhouse_schema_prefix', env_var('TRIALHOUSE_SCHEMA_PREFIX', '')) }}live"
    description: >
      Tables that another system overwrites in place, or views that stand in for them. Each has its
      feed's columns, `changed_at` and `tenant`.
    config:
      enabled: "{{ ('live' in var('trialhouse_sources', ['live'])) | as_bool }}"
      # A live table is as fresh as the last look at it.
      loaded_at_query: >
        select max(looked_ts) from {{ this.schema[:-4] }}ledger.live_look
        where entity_nm = '{{ this.identifier }}'
      freshness:
        warn_after: {count: 2, period: day}
    tables:
      - name: study
        description: &live >
          One row per tenant and key, as the other system holds it now. A snapshot records its changes.
      - {name: study_protocol, description: *live}
      - {name: study_site, description: *live}
      - {name: arm, description: *live}
      - {name: activity, description: *live}
      - {name: defined_observation_result, description: *live}
      - {name: trial_resource, description: *live}
      - {name: biologic_entity, description: *live}
      - {name: study_subject, description: *live}
      - {name: study_subject_milestone, description: *live}
      - {name: study_legal_sponsor, description: *live}
      - {name: biologic_entity_study_subject, description: *live}
      - {name: arm_study_protocol, description: *live}
      - {name: study_resource, description: *live}
      - {name: activity_activity, description: *live}
      - {name: biologic_entity_biologic_entity, description: *live}
      - {name: study_study, description: *live}
