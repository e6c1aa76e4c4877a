-- Fails while an input or a live table is missing, lacks a column, or has lost most of its keys.
{{ wait_for(ref('reported_finding')) }}

select
    entity_nm,
    key_txt as input_nm,
    value_txt as problem_txt
from {{ source('ledger', 'live_problem') }}
where kind_cd in ('UNREADABLE_INPUT', 'LIVE_SHRINK')

union

-- If its model failed, no run has got as far as to miss it.
select
    entity_nm,
    input_nm,
    'it is missing' as problem_txt
from {{ source('ledger', 'input_look') }}
where to_regclass(relation_nm) is null
