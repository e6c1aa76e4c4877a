-- One row per study, key and column whose value differs between two source times.
{% set to_ts = span_end() %}
{% set cause -%}
    case when attributed.change_cd = 'REMOVED' then ended.load_info_sk else brought.load_info_sk end
{%- endset %}

with deliveries as not materialized (
    select
        {{ listed([
            'load_info_sk', 'tenant_sk', 'source_cd', 'dataset_nm', 'study_id', 'kind_cd',
            'status_cd', 'as_of_ts', 'reason_txt',
        ]) }}
    from {{ ref('load_info') }}
),

spans as (
    {{ study_spans(ref('study'), 'deliveries') }}
),

-- The versions that held at some time of the span, but not at both its ends.
versions as (
    select
        history.*,
        history.study_period @> spans.start_ts as is_old,
        history.study_period @> {{ to_ts }} as is_new,
        history.attribute_json || jsonb_strip_nulls(jsonb_build_object(
            'effective_from_dt', history.effective_from_dt,
            'effective_to_dt', history.effective_to_dt
        )) || case
            when history.entity_nm = 'study_subject_milestone' then history.key_json - 'subject_id'
            else '{}'
        end as value_json,
        {{ start_is_implied('history') }} as start_is_implied
    from {{ ref('history') }} as history
    inner join spans on {{ same(['study_id', 'tenant_sk'], 'history', 'spans') }}
    where
        history.study_period && tsrange(
            least(spans.start_ts, {{ to_ts }}), greatest(spans.start_ts, {{ to_ts }}), '[]'
        )
        and not (history.study_period @> spans.start_ts and history.study_period @> {{ to_ts }})
        -- The same, where the start is given: this drops a version before its JSON is built.
        and not coalesce(
            history.study_period @> {{ argument('from_ts') }}
            and history.study_period @> {{ to_ts }},
            false
        )
),

keys as (
    select
        tenant_sk,
        tenant_cd,
        study_id,
        entity_nm,
        key_json,
        key_txt,
        jsonb_agg(value_json) filter (where is_old) -> 0 as old_json,
        jsonb_agg(value_json) filter (where is_new) -> 0 as new_json,
        bool_or(is_old and start_is_implied) as old_start_is_implied,
        bool_or(is_new and start_is_implied) as new_start_is_implied,
        -- These values are only compared. Whole, they could pass the 256 MB that JSON can hold.
        jsonb_agg(jsonb_build_object(
            'values', (
                select jsonb_object_agg(held.key, hashtextextended(held.value, 0))
                from jsonb_each_text(versions.value_json) as held
            ),
            'delivery_num', delivery_num,
            'from_ts', lower(study_period), 'to_ts', upper(study_period)
        ) order by valid_from_ts) as version_json
    from versions
    group by tenant_sk, tenant_cd, study_id, entity_nm, key_json, key_txt
    having bool_or(is_old or is_new)
),

{{ pair_milestones('keys') }},

-- A pair of milestones goes by its new key.
compared as (
    select
        tenant_sk,
        tenant_cd,
        study_id,
        entity_nm,
        (array_agg(key_txt order by new_json is null))[1] as key_txt,
        (array_agg(key_json order by new_json is null))[1] as key_json,
        (array_agg(version_json order by new_json is null))[1] as version_json,
        (array_agg(old_json order by old_json is null))[1] as old_json,
        (array_agg(new_json order by new_json is null))[1] as new_json,
        -- An implied start is never shown, and is no change if the other side's is implied too.
        coalesce((array_agg(old_json order by old_json is null))[1], '{}')
        - case when bool_or(old_start_is_implied) then 'effective_from_dt' else '' end
            as old_stated_json,
        coalesce((array_agg(new_json order by new_json is null))[1], '{}')
        - case when bool_or(new_start_is_implied) then 'effective_from_dt' else '' end
            as new_stated_json
    from paired
    group by tenant_sk, tenant_cd, study_id, entity_nm, coalesce(pair_json, key_json)
),

-- A key that came or went with no value at all still has a row.
differences as (
    select
        compared.*,
        differing.*,
        case
            when compared.old_json is null then 'ADDED'
            when compared.new_json is null then 'REMOVED'
            else 'CHANGED'
        end as change_cd
    from compared
    left join lateral (
        select
            stated.column_nm,
            compared.old_stated_json ->> stated.column_nm as old_value_txt,
            compared.new_stated_json ->> stated.column_nm as new_value_txt
        from
            jsonb_object_keys(compared.old_stated_json || compared.new_stated_json)
                as stated (column_nm)
        where
            (compared.old_json -> stated.column_nm)
            is distinct from (compared.new_json -> stated.column_nm)
    ) as differing on true
    where differing.column_nm is not null or compared.old_json is null or compared.new_json is null
),

-- The version in which the column took its new value, or the last of a key that has gone.
attributed as (
    select
        differences.*,
        cast(cause.version ->> 'delivery_num' as bigint) as delivery_num,
        cast(
            cause.version
            ->> case when differences.change_cd = 'REMOVED' then 'to_ts' else 'from_ts' end
            as timestamp
        ) as changed_ts
    from differences
    cross join lateral (
        select differences.version_json -> max(steps.num) as version
        from generate_series(0, jsonb_array_length(differences.version_json) - 1) as steps (num)
        where
            steps.num = 0
            or differences.change_cd = 'REMOVED'
            or differences.version_json -> steps.num -> 'from_ts'
            <> differences.version_json -> (steps.num - 1) -> 'to_ts'
            or (differences.version_json -> steps.num -> 'values' -> differences.column_nm)
            is distinct from
            (differences.version_json -> (steps.num - 1) -> 'values' -> differences.column_nm)
    ) as cause
)

-- What removes a key is its stream's full delivery of that instant.
select
    attributed.tenant_cd,
    attributed.study_id,
    attributed.entity_nm,
    attributed.key_txt,
    attributed.key_json,
    attributed.change_cd,
    attributed.column_nm,
    attributed.old_value_txt,
    attributed.new_value_txt,
    attributed.changed_ts,
    coalesce(brought.source_cd, 'live') as source_cd,
    {{ cause }} as delivery_num,
    {{ file_of(cause) }} as file_nm,
    attributed.tenant_sk
from attributed
left join deliveries as brought on attributed.delivery_num = brought.load_info_sk
left join lateral (
    select later.load_info_sk
    from deliveries as later
    where
        attributed.change_cd = 'REMOVED'
        and {{ same_stream('brought', 'later') }}
        and later.as_of_ts = attributed.changed_ts
        and later.kind_cd = 'full'
        and later.status_cd = 'in force'
    order by later.load_info_sk desc
    limit 1
) as ended on true
