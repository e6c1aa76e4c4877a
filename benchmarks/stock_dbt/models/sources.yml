sources:
  - name: raw
    tables:
      - name: dm
