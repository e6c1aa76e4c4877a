sources:
  - name: usdm
    schema: landing
    description: Digital protocols in CDISC USDM 3 and 4.
    tables:
      - name: study
        identifier: usdm_study
        description: One row per protocol and delivery.
        columns:
          - {name: document, data_type: jsonb, description: The whole USDM file.}
