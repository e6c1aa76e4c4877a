models:
  - name: check_composition_cycle
    description: >
      One row per activity that the COMPOSITION links now make a part of itself.
  - name: check_dataset_value
    config:
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    description: >
      One row per date or number that cannot be read, replaced byte or missing subject, in the
      newest delivery of a dataset.
  - name: check_delivered_value
    description: >
      One row per value, in a delivery that is in force, that could not be taken as it was sent.
  - name: check_live_table
    description: >
      One row per problem that a live table had at its last snapshot.
  - name: check_person_conflict
    description: >
      One row per person and column on which the streams that hold the person now disagree. Where
      two ids of one person do, one for each study.
  - name: check_primary_sponsor
    description: >
      One row per study that now has primary sponsors whose business periods overlap.
  - name: check_protocol_number
    description: >
      One row per study that shares a sponsor's protocol number with another, and may be the same.
  - name: check_registry_shrink
    config:
      enabled: "{{ ('ctgov' in var('trialhouse_sources', ['ctgov'])) | as_bool }}"
    description: >
      One row per registry record and entity that ended more than half of its keys, and more than
      20.
  - name: check_subject_number
    description: >
      One row per study, site and subject number that now belongs to subjects of different people.
  - name: check_subject_people
    description: >
      One row per subject that is now the participation of several people who are not the same.
  - name: check_undescribed
    description: >
      One row per thing that a link names now and that no stream describes.
  - name: check_unknown_code
    description: >
      One row per study and code that the seeds lack, at the first link that has it.
  - name: check_unknown_term
    description: >
      One row per study, and term or subcategory of a disposition whose meaning had to be guessed.
