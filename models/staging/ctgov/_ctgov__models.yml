models:
  - name: stg_ctgov__record
    description: One row per delivery, with the record's modules as JSON.
  - name: stg_ctgov__support
    description: One row per delivery and grant or collaborator.
  - name: stg_ctgov__study
    description: One row per delivery. The study is effective over its actual start and completion.
  - name: stg_ctgov__study_protocol
    description: One row per delivery. An enrolment is planned or actual, as the record says.
  - name: stg_ctgov__study_site
    description: One row per delivery and location, keyed by its place and its occurrence there.
  - name: stg_ctgov__study_study
    description: One row per delivery and registry number that the study is also known by.
  - name: stg_ctgov__arm
    description: One row per delivery and arm or group, keyed by its label.
  - name: stg_ctgov__arm_study_protocol
    description: One row per delivery and arm or group.
  - name: stg_ctgov__study_legal_sponsor
    description: One row per delivery that names a lead sponsor.
  - name: stg_ctgov__trial_resource
    description: One row per delivery and grant or collaborator. Records share these keys.
  - name: stg_ctgov__study_resource
    description: One row per delivery and grant or collaborator, for the study as a whole.
  - name: stg_ctgov__problem
    description: One row per delivery and value that could not be used.
