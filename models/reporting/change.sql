-- One row per study, key and column whose value differs between two source times.
{% set to_ts = "coalesce(" ~ argument('to_ts') ~ ", 'infinity')" %}

with deliveries as not materialized (
    select * from {{ ref('load_info') }}
),

-- With no start given, a study is compared with how its last transfer but one left it.
spans as (
    select
        studies.tenant_sk,
        studies.study_id,
        coalesce(
            {{ argument('from_ts') }},
            (array_agg(distinct deliveries.as_of_ts order by deliveries.as_of_ts desc))[2],
            '-infinity'
        ) as start_ts
    from {{ ref('study') }} as studies
    left join deliveries
        on
            {{ same(['study_id', 'tenant_sk'], 'studies', 'deliveries') }}
            and deliveries.status_cd = 'in force'
            and deliveries.as_of_ts <= {{ to_ts }}
    group by studies.tenant_sk, studies.study_id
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
        jsonb_agg(jsonb_build_object(
            'value_json', value_json, 'delivery_num', delivery_num,
            'from_ts', lower(study_period), 'to_ts', upper(study_period)
        )) as version_json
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
        bool_or(old_start_is_implied) as old_start_is_implied,
        bool_or(new_start_is_implied) as new_start_is_implied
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
            columns.column_nm,
            stated.old_value_txt,
            stated.new_value_txt
        from jsonb_object_keys(
            coalesce(compared.old_json, '{}') || coalesce(compared.new_json, '{}')
        ) as columns (column_nm)
        cross join lateral (
            select
                {% for side in ['old', 'new'] %}
                    case
                        when
                            columns.column_nm <> 'effective_from_dt'
                            or not compared.{{ side }}_start_is_implied
                            then compared.{{ side }}_json ->> columns.column_nm
                    end as {{ side }}_value_txt{{ ',' if not loop.last }}
                {% endfor %}
        ) as stated
        where
            compared.old_json -> columns.column_nm
            is distinct from compared.new_json -> columns.column_nm
            and coalesce(stated.old_value_txt, stated.new_value_txt) is not null
    ) as differing on true
    where differing.column_nm is not null or compared.old_json is null or compared.new_json is null
),

-- The version in which the column took its new value, or the last of a key that has gone.
attributed as (
    select
        differences.*,
        cause.delivery_num,
        case when differences.change_cd = 'REMOVED' then cause.to_ts else cause.from_ts end
            as changed_ts
    from differences
    cross join lateral (
        select steps.* from (
            select
                held.*,
                lag(held.to_ts) over in_order = held.from_ts
                and lag(held.value_json -> differences.column_nm) over in_order
                is not distinct from held.value_json -> differences.column_nm as is_repeat
            from jsonb_to_recordset(differences.version_json)
                as held (value_json jsonb, delivery_num bigint, from_ts timestamp, to_ts timestamp)
            window in_order as (order by held.from_ts)
        ) as steps
        where differences.change_cd = 'REMOVED' or steps.is_repeat is not true
        order by steps.from_ts desc
        limit 1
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
    case when attributed.change_cd = 'REMOVED' then ended.load_info_sk else brought.load_info_sk end
        as delivery_num,
    case when attributed.change_cd = 'REMOVED' then ended.file_nm else brought.file_nm end
        as file_nm
from attributed
left join deliveries as brought on attributed.delivery_num = brought.load_info_sk
left join deliveries as ended
    on
        {{ same_stream('brought', 'ended') }}
        and attributed.changed_ts = ended.as_of_ts
        and attributed.change_cd = 'REMOVED'
        and ended.kind_cd = 'full'
        and ended.status_cd = 'in force'
