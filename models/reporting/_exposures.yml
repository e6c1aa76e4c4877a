exposures:
  - name: report_page
    label: trialhouse report
    type: dashboard
    description: One HTML page on each study's weekly questions, or on one subject.
    owner: {name: trialhouse}
    depends_on:
      - ref('subject_status')
      - ref('enrolment')
      - ref('disposition')
      - ref('daily_enrolment')
      - ref('change')
      - ref('daily_change')
      - ref('participation')
      - ref('schedule')
      - ref('sponsorship')
      - ref('history')
      - ref('study_identity')
      - ref('study_content')
      - ref('reported_finding')
      - ref('load_info')

  - name: answer_commands
    label: The commands that answer questions
    type: application
    description: The commands that print an answer as a table, CSV or JSON.
    owner: {name: trialhouse}
    depends_on:
      - ref('subject_status')
      - ref('enrolment')
      - ref('disposition')
      - ref('history')
      - ref('study_identity')
      - ref('person')
      - ref('change')
      - ref('reported_finding')
      - ref('load_info')

  - name: dataset_answers
    label: The answers that need whole datasets
    type: application
    description: The commands `safety`, `visits`, `sites` and `compare`, and their parts of the report.
    owner: {name: trialhouse}
    config:
      enabled: "{{ (var('trialhouse_sources', ['sdtm']) | select('in', ['sdtm', 'table']) | list != []) | as_bool }}"
    depends_on:
      - ref('subject_safety')
      - ref('adverse_event')
      - ref('safety')
      - ref('safety_change')
      - ref('visit')
      - ref('site')
      - ref('dataset_change')
      - ref('dataset_part')
      - ref('subject_story')
