models:
  - name: int_unknown_code
    description: One row per tenant and code that its links carry and the seeds lack.
