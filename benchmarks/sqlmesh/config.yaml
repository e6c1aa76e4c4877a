gateways:
  warehouse:
    connection:
      type: postgres
      host: "{{ env_var('PGHOST') }}"
      port: "{{ env_var('PGPORT') }}"
      user: "{{ env_var('PGUSER') }}"
      password: ""
      database: "{{ env_var('PGDATABASE') }}"
      concurrent_tasks: 4
default_gateway: warehouse
disable_anonymized_analytics: true
model_defaults:
  dialect: postgres
  start: 2024-01-01
