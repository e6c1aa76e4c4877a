-- One row per version whose source states a start that could be taken for the stand-in.
{{ wait_for(ref('tenant')) }}
{{ recompute_by('thing_sk') }}

with stated as (
    {% for e in entities() %}
        {{ 'union all' if not loop.first }}
        select
            versions.{{ e.lead }} as thing_sk,
            {{ key_number(e, 'versions') }} as key_num,
            versions.effective_from_dt,
            versions.valid_from_ts,
            versions.valid_to_ts,
            versions.tenant_sk
        from {{ changed_part(stream_of(e), e.lead) }} as versions
        -- Another stream can start a version on any day of this one.
        where
            versions.effective_from_dt = versions.effective_to_dt
            or versions.effective_from_dt between cast(versions.valid_from_ts as date)
            and coalesce(versions.valid_to_ts, 'infinity')
    {% endfor %}
)

select
    thing_sk,
    key_num,
    effective_from_dt,
    valid_from_ts as stated_from_ts,
    nullif(max(coalesce(valid_to_ts, 'infinity')), 'infinity') as stated_to_ts,
    tenant_sk
from stated
group by thing_sk, key_num, effective_from_dt, valid_from_ts, tenant_sk
