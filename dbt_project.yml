name: trialhouse
version: "0.2.0"  # The command, the wheel and each run take it from here.
require-dbt-version: [">=1.11.0", "<1.12.0"]
profile: trialhouse
# dbt-utils is optional. `make deps` installs it through the side project in deps/.
packages-install-path: "{{ env_var('TRIALHOUSE_PACKAGES_PATH', 'deps/dbt_packages') }}"
# models/_overview.md would replace the front page of a host project's docs.
docs-paths: ["{{ 'models' if target.profile_name == 'trialhouse' else 'models/atomic' }}"]

flags:
  send_anonymous_usage_stats: false
  skip_nodes_if_on_run_start_fails: true

on-run-start:
  - "{{ trialhouse.begin_run() }}"

on-run-end:
  - "{{ trialhouse.end_run(results) }}"
  - "{{ trialhouse.show_failing_rows(results) }}"

models:
  trialhouse:
    +materialized: maintained
    +schema: staging  # In the target's own schema, a build aside would write to the real table.
    +pre-hook: "{{ trialhouse.refuse_clone() }}"
    staging:
      +schema: staging
      +materialized: lasting_view
      live:
        +materialized: maintained
        +pre-hook: {sql: "{{ trialhouse.take_inputs() }}", transaction: false}
    intermediate:
      +schema: staging
    atomic:
      +schema: atomic
      +access: public
      +contract: {enforced: true}
    dimensional:
      +schema: dimensional
      +access: public
      +contract: {enforced: true}
    audit:
      +schema: audit
      checks:
        +schema: staging
    reporting:
      +schema: reporting
      +access: public
      +materialized: lasting_view

seeds:
  trialhouse:
    +schema: staging
    +full_refresh: false
    +pre-hook: {sql: "{{ trialhouse.before_node() }}", transaction: false}
    +post-hook: "{{ trialhouse.claim_seeded_codes() }}"

snapshots:
  trialhouse:
    +schema: snapshots
    +strategy: check
    +unique_key: live_key
    +check_cols: [row_hash, changed_ts]
    +pre-hook: {sql: "{{ trialhouse.take_inputs() }}{{ trialhouse.before_node() }}", transaction: false}

vars:
  trialhouse:
    storage_format: 3  # See macros/storage/migrations.sql.

    # Each list of codes, and the seed that holds it.
    code_lists:
      relationship_type: relationship_type
      join: join_type
      checkpoint: checkpoint
      source: source

    # The catalogue: every thing and link, by the name of its feed. The landing, live and snapshot
    # tables, the loader's checks and the history macros all follow from it. See docs/design.md.
    #
    #   thing    the thing's name, where it is not the feed's
    #   key      the natural key, within a tenant
    #   blank    key columns that may be blank
    #   default  what a blank stands for: another column, or the `(not applicable)` member
    #   ends     for a link, each Sk of its key: [thing, the columns that hold its natural key]
    #   names    Sks of other things that a row names, in the same form
    #   keeps_keys  true for a link that must change no Dk: it gets placeholders of its own
    #   blinded  true if a column is hidden from blinded roles until it says `blinded: false`
    #   columns  each attribute with its kind: text, text(n), dtc, integer, number or indicator.
    #            The long form, {kind: ..., codes: ..., blinded: ...}, also says which code list it
    #            draws on, and whether blinded roles are kept from it.
    entities:
      study:
        key: [study_id]
        columns:
          study_nm: text
          status_cd: text
          type_cd: text
          registry_id: text
          species_cd: text
          sponsor_study_id: text
          alias_txt: text
      study_protocol:
        key: [study_id, protocol_id]
        default: {protocol_id: study_id}
        columns:
          title_txt: text
          version_num: text
          phase_cd: text
          planned_subject_qty: integer
          actual_subject_qty: integer
      study_site:
        key: [study_id, site_id]
        columns:
          site_nm: text
          city_nm: text
          country_cd: text
          status_cd: text
          state_nm: text
          postal_cd: text
      arm:
        key: [study_id, arm_cd]
        columns:
          arm_nm: text
          arm_descr: text
          type_cd: text
      activity:
        key: [study_id, activity_id]
        columns:
          activity_nm: text
          type_cd: text
          epoch_nm: text
          study_day_qty: integer
          duration_txt: text
          activity_descr: text
          arm_cd: text
          encounter_nm: text
          window_lower_txt: text
          window_upper_txt: text
          start_rule_txt: text
          end_rule_txt: text
      defined_observation_result:
        key: [study_id, result_id]
        columns:
          result_descr: text
      trial_resource:
        key: [resource_id]
        columns:
          resource_nm: text
          type_cd: text
          active_ind: indicator
      biologic_entity:
        key: [biologic_entity_id]
        columns:
          sex_cd: text
          birth_dtc: dtc
          death_dtc: dtc
          race_cd: text
          ethnicity_cd: text
          species_cd: text
      study_subject:
        key: [study_id, subject_id]
        blinded: true
        columns:
          subject_num: {kind: text, blinded: false}
          type_cd: {kind: text, blinded: false}
          site_id: {kind: text, blinded: false}
          arm_cd: {kind: text, blinded: true}
          actual_arm_cd: {kind: text, blinded: true}
          age_qty: {kind: number, blinded: false}
          age_unit_cd: {kind: text, blinded: false}
          screen_failure_ind: {kind: indicator, blinded: false}
          consent_dtc: {kind: dtc, blinded: false}
          screening_dtc: {kind: dtc, blinded: false}
          reference_start_dtc: {kind: dtc, blinded: false}
          reference_end_dtc: {kind: dtc, blinded: false}
          participation_end_dtc: {kind: dtc, blinded: false}
          death_ind: {kind: indicator, blinded: false}
          death_dtc: {kind: dtc, blinded: false}
          age_txt: {kind: text, blinded: false}
          no_arm_reason_cd: {kind: text, blinded: true}
      study_subject_milestone:
        key: [study_id, subject_id, category_cd, epoch_nm, term_cd, milestone_dtc]
        blank: [category_cd, epoch_nm, term_cd, milestone_dtc]
        names:
          study_subject_sk: [study_subject, study_id, subject_id]
        blinded: true
        columns:
          reported_txt: {kind: text, blinded: false}
          subcategory_cd: {kind: text, blinded: true}  # It may name the drug.
      study_legal_sponsor:
        thing: party_role
        key: [study_id, party_nm]
        columns:
          primary_ind: indicator

      biologic_entity_study_subject:
        key: [biologic_entity_id, study_id, subject_id, relationship_type_cd]
        ends:
          biologic_entity_sk: [biologic_entity, biologic_entity_id]
          study_subject_sk: [study_subject, study_id, subject_id]
      arm_study_protocol:
        key: [study_id, arm_cd, protocol_id, relationship_type_cd]
        default: {protocol_id: study_id}
        ends:
          arm_sk: [arm, study_id, arm_cd]
          study_protocol_sk: [study_protocol, study_id, protocol_id]
      study_resource:
        key: [study_id, site_id, protocol_id, resource_id, relationship_type_cd]
        default: {protocol_id: study_id, site_id: (not applicable)}
        ends:
          study_sk: [study, study_id]
          study_site_sk: [study_site, study_id, site_id]
          trial_resource_sk: [trial_resource, resource_id]
          study_protocol_sk: [study_protocol, study_id, protocol_id]
        columns:
          primary_ind: indicator
          inactive_comment_txt: text(1024)
      activity_activity:
        key: [study_id, parent_activity_id, child_activity_id, relationship_type_cd]
        default: {result_id: (not applicable)}
        ends:
          parent_activity_sk: [activity, study_id, parent_activity_id]
          child_activity_sk: [activity, study_id, child_activity_id]
        names:
          defined_observation_result_sk: [defined_observation_result, study_id, result_id]
        columns:
          priority_seq: integer
          pause_qty: integer
          checkpoint_cd: {kind: text(80), codes: checkpoint}
          join_cd: {kind: text(80), codes: join}
          completion_required_ind: indicator
          defined_criterion_group_descr: text(250)
          result_id: text
      biologic_entity_biologic_entity:
        key: [biologic_entity_id, related_biologic_entity_id, relationship_type_cd]
        ends:
          biologic_entity_sk: [biologic_entity, biologic_entity_id]
          related_biologic_entity_sk: [biologic_entity, related_biologic_entity_id]
        keeps_keys: true
        columns:
          relationship_txt: text
      study_study:
        key: [study_id, related_study_id, relationship_type_cd]
        ends:
          study_sk: [study, study_id]
          related_study_sk: [study, related_study_id]
        keeps_keys: true
