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
      - ref('safety')
      - ref('safety_change')
      - ref('adverse_event')
      - ref('visit')
      - ref('site')
      - ref('change')
      - ref('daily_change')
      - ref('dataset_change')
      - ref('subject_story')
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
      - ref('dataset_change')
      - ref('dataset_part')
      - ref('subject_safety')
      - ref('adverse_event')
      - ref('visit')
      - ref('site')
      - ref('safety')
      - ref('safety_change')
      - ref('reported_finding')
      - ref('load_info')
