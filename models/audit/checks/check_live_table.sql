-- One row per problem that an input or a live table had when it was last read.
with found as (
    select * from {{ source('ledger', 'live_problem') }}
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt'],
    scope=none,
) }}

{{ wait_for_snapshots() }}
