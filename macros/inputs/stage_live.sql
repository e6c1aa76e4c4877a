{% macro stage_live(name, snapshot) %}
{%- set staging = trialhouse.schemas().staging %}
{%- set e = trialhouse.entity(name) %}
{%- set completed = trialhouse.completed(snapshot) %}
{%- set study = 'case when sender_nm is not null then study_id end' if 'study_id' in e.key else 'cast(null as text)' %}
{{- config(unique_key=e.identity + ['load_info_sk', 'snapshot_row_id'], enabled=trialhouse.has_snapshot(name)) }}
with changes as (
    select
        tenant_sk, load_info_sk, dbt_scd_id as snapshot_row_id, sender_nm, changed_ts,
        -- A new row of a sender's table also decides whether the one before it still beats the log.
        coalesce(case when sender_nm is not null then previous_ts end, changed_ts) as since_ts,
        cast(null as numeric) as change_seq,
        deleted_ind, {{ 'tenant,' if trialhouse.is_previewed(name) }} {{ trialhouse.feed_columns(e) }}
    from {{ completed or trialhouse.changed_part(snapshot, 'load_info_sk') }} as snapshot_rows
    where dbt_valid_from <= {{ trialhouse.known_at() }}
    {% if trialhouse.is_previewed(name) %}
    union all
    select
        tenant_sk, {{ trialhouse.this_run() }}, snapshot_row_id, sender_nm, changed_ts, changed_ts, change_seq, deleted_ind, tenant, {{ trialhouse.feed_columns(e) }}
    from pg_temp.previewed
    {{ trialhouse.wait_for_inputs(name) }} {{ trialhouse.wait_for(ref('declared_input')) }}
    {% endif %}
)

select
    {{ trialhouse.key_columns(e) }},
    changes.*,
    case
        when sender_nm is null then {{ staging }}.stream_key(tenant_sk, 'live', '{{ name }}', null)
        else {{ trialhouse.input_stream(e, study) }}
    end as stream_sk,
    case when sender_nm is null then {{ staging }}.code_key('source', 'live') else {{ staging }}.code_key('source', 'input') end as source_code_sk,
    {{ study }} as stream_study_id,
    cast('{{ name }}' as text) as dataset_nm
from changes

{{ trialhouse.recompute_by('load_info_sk') if not completed }}
{{ trialhouse.index_on('load_info_sk') }}
{% endmacro %}
