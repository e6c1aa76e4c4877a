-- One row per registry record and entity that ended more than half of its keys, and more than 20.
-- From any other source the loader would have refused the delivery.
{% set streams = {
    'study_site': ref('int_study_site_stream'),
    'arm': ref('int_arm_stream'),
    'study_resource': ref('int_study_resource_stream'),
} %}

with versions as not materialized (
    {% for name, stream in streams.items() %}
        {{ 'union all' if not loop.first }}
        select
            tenant_sk,
            study_id,
            valid_from_ts,
            valid_to_ts,
            end_load_info_sk,
            '{{ name }}' as entity_nm,
            lead(valid_from_ts) over (
                partition by {{ listed(entity(name).identity) }}, stream_sk, tenant_sk
                order by valid_from_ts
            ) as next_from_ts
        from {{ changed_part(stream, 'study_id') }}
        where source_code_sk = {{ schemas().staging }}.code_key('source', 'ctgov')
    {% endfor %}
),

losses as (
    select
        tenant_sk,
        study_id,
        entity_nm,
        valid_to_ts,
        max(end_load_info_sk) as load_info_sk,
        count(*) as lost_qty
    from versions
    where valid_to_ts < coalesce(next_from_ts, 'infinity')
    group by tenant_sk, study_id, entity_nm, valid_to_ts
    having count(*) > 20
),

found as (
    select
        losses.tenant_sk,
        losses.study_id,
        losses.entity_nm,
        losses.load_info_sk,
        'REGISTRY_SHRINK' as kind_cd,
        concat(
            losses.lost_qty, ' of ', count(*), ' ended on ',
            to_char(losses.valid_to_ts, 'YYYY-MM-DD')
        ) as value_txt
    from losses
    inner join versions
        on
            losses.tenant_sk = versions.tenant_sk
            and losses.study_id = versions.study_id
            and losses.entity_nm = versions.entity_nm
            and losses.valid_to_ts > versions.valid_from_ts
            and losses.valid_to_ts <= coalesce(versions.valid_to_ts, 'infinity')
    group by
        losses.tenant_sk, losses.study_id, losses.entity_nm, losses.load_info_sk,
        losses.valid_to_ts, losses.lost_qty
    having 2 * losses.lost_qty > count(*)
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'value_txt', 'load_info_sk'],
    scope='study_id',
) }}
