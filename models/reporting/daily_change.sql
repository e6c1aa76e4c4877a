-- One row per study, day of source time, entity and kind of change, with the number of keys.
{% set of_entity = ['tenant_cd', 'tenant_sk', 'study_id', 'entity_nm'] %}

-- A run is a time in which a key belonged to the study without a break.
with runs as (
    select
        {{ listed(of_entity) }},
        unnest(range_agg(study_period)) as run_period,
        array_agg(valid_from_ts) as start_times
    from {{ ref('history') }}({{ argument('as_of') }})
    where upper((attribute_json ->> 'type_cd') collate "C") is distinct from 'POOL'
    group by {{ listed(of_entity) }}, key_json
),

-- A key that changed several times in a day counts once.
turns as (
    select
        {{ listed(of_entity, 'runs') }},
        turned.change_cd,
        cast(turned.turn_ts as date) as changed_dt
    from runs
    cross join
        lateral (
            select
                'ADDED' as change_cd,
                lower(runs.run_period) as turn_ts

            union all

            select
                'REMOVED' as change_cd,
                upper(runs.run_period) as turn_ts

            union all

            select
                'CHANGED' as change_cd,
                max(starts.start_ts) as turn_ts
            from unnest(runs.start_times) as starts (start_ts)
            where starts.start_ts > lower(runs.run_period) and starts.start_ts <@ runs.run_period
            group by cast(starts.start_ts as date)
        ) as turned
    where turned.turn_ts <= {{ as_of() }}
)

select
    tenant_cd,
    study_id,
    changed_dt,
    entity_nm,
    change_cd,
    count(*) as key_qty,
    tenant_sk
from turns
group by {{ listed(of_entity) }}, changed_dt, change_cd
