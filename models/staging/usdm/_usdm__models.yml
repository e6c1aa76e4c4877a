models:
  - name: stg_usdm__version
    config: &in_use
      enabled: "{{ ('usdm' in var('trialhouse_sources', ['usdm'])) | as_bool }}"
    description: One row per delivery, with its latest study version as JSON.
  - name: stg_usdm__design
    config: *in_use
    description: >
      One row per delivery and study design. `items` and `conditions` list its parts and their keys,
      and `activity_ids` maps the file's own ids to those keys. `epochs`, `encounters` and `windows` are indexes by id.
  - name: stg_usdm__reference
    config: *in_use
    description: One row per delivery and reference from one part of the schedule to another.
  - name: stg_usdm__link
    config: *in_use
    description: One row per delivery and reference, typed. Those with `is_kept` are the links.
  - name: stg_usdm__study
    config: *in_use
    description: One row per delivery.
  - name: stg_usdm__study_protocol
    config: *in_use
    description: One row per delivery, for all its designs together.
  - name: stg_usdm__study_site
    config: *in_use
    description: One row per delivery and site, keyed by its name.
  - name: stg_usdm__study_study
    config: *in_use
    description: One row per delivery and registry number that the study is also known by.
  - name: stg_usdm__arm
    config: *in_use
    description: One row per delivery and arm of any design, keyed by its name.
  - name: stg_usdm__arm_study_protocol
    config: *in_use
    description: One row per delivery and arm.
  - name: stg_usdm__study_legal_sponsor
    config: *in_use
    description: One row per delivery and sponsor. One of a delivery's sponsors is primary.
  - name: stg_usdm__activity
    config: *in_use
    description: One row per delivery and timeline, scheduled instance, decision or activity.
  - name: stg_usdm__activity_activity
    config: *in_use
    description: One row per delivery, parent, child and type of link.
  - name: stg_usdm__defined_observation_result
    config: *in_use
    description: One row per delivery and condition, or set of conditions that one link depends on.
  - name: stg_usdm__problem
    config: *in_use
    description: One row per delivery and value that was cut or could not be used.
