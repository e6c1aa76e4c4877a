models:
  - name: stg_ctgov__record
    config: &in_use
      enabled: "{{ ('ctgov' in var('trialhouse_sources', ['ctgov'])) | as_bool }}"
    description: One row per delivery, with the record's modules as JSON.
  - name: stg_ctgov__support
    config: *in_use
    description: One row per delivery and grant or collaborator.
  - name: stg_ctgov__study
    config: *in_use
    description: One row per delivery. The study is effective over its actual start and completion.
  - name: stg_ctgov__study_protocol
    config: *in_use
    description: One row per delivery. An enrolment is planned or actual, as the record says.
  - name: stg_ctgov__study_site
    config: *in_use
    description: One row per delivery and location, keyed by its place and its occurrence there.
  - name: stg_ctgov__study_study
    config: *in_use
    description: One row per delivery and registry number that the study is also known by.
  - name: stg_ctgov__arm
    config: *in_use
    description: One row per delivery and arm or group, keyed by its label.
  - name: stg_ctgov__arm_study_protocol
    config: *in_use
    description: One row per delivery and arm or group.
  - name: stg_ctgov__study_legal_sponsor
    config: *in_use
    description: One row per delivery that names a lead sponsor.
  - name: stg_ctgov__trial_resource
    config: *in_use
    description: One row per delivery and grant or collaborator. Records share these keys.
  - name: stg_ctgov__study_resource
    config: *in_use
    description: One row per delivery and grant or collaborator, for the study as a whole.
  - name: stg_ctgov__problem
    config: *in_use
    description: One row per delivery and value that could not be used.
