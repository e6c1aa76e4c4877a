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
      - ref('safety')
      - ref('adverse_event')
      - ref('visit')
      - ref('site')
      - ref('change')
      - ref('dataset_change')
      - ref('subject_story')
      - ref('schedule')
      - ref('sponsorship')
      - ref('history')
      - ref('study_identity')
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
      - ref('dataset_change')
      - ref('dataset_part')
      - ref('subject_safety')
      - ref('adverse_event')
      - ref('visit')
      - ref('site')
      - ref('safety')
      - ref('reported_finding')
      - ref('load_info')
