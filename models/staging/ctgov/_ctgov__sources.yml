sources:
  - name: ctgov
    schema: landing
    description: Records of the ClinicalTrials.gov API, version 2.
    tables:
      - name: study
        identifier: ctgov_study
        description: One row per record and delivery.
        columns:
          - {name: document, data_type: jsonb, description: "The record, less its contact details."}
