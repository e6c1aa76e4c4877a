{#- A key that is left out stays as it is, which is how a doubtful row changes nothing. -#}
{% macro live_changes(name, live) %}
{%- set staging = trialhouse.schemas().staging %}
{%- set e = trialhouse.entity(name) %}
{%- set snapshot_ts = "(now() at time zone 'UTC')" %}
{%- set snapshot = trialhouse.snapshot_table(name) %}
{{ config(enabled=false) if trialhouse.schemas().aside or not trialhouse.has_snapshot(name) }}
with {{ trialhouse.compare_live(e, live, snapshot) }}

select
    {{ trialhouse.listed(['live_key', 'tenant', 'tenant_sk'] + e.key + e.kinds | list) }},
    changed_at,
    case
        when {{ staging }}.to_utc(changed_at) > coalesce(previous_ts, '-infinity') and {{ staging }}.to_utc(changed_at) <= {{ snapshot_ts }}
            then {{ staging }}.to_utc(changed_at)
        else {{ snapshot_ts }}
    end as changed_ts,
    coalesce(lost_ind, 0) as deleted_ind,
    row_hash,
    {{ trialhouse.run_of_this_invocation() }} as load_info_sk
from compared
where
    is_changed and key_problem is null and is_repeated is not true and not is_shrunk
    -- A run that started later may have had the lock first. It has seen all that this one should.
    and not exists (select from {{ snapshot }} where dbt_valid_from >= {{ snapshot_ts }})
{% endmacro %}


{% macro run_of_this_invocation() -%}
    (select load_info_sk from {{ trialhouse.schemas().ledger }}.run where invocation_id = '{{ invocation_id }}')
{%- endmacro %}


{% macro snapshot_of(name) %}
    {% if trialhouse.schemas().aside %}
        {% do return(api.Relation.create(target.database, trialhouse.schemas().snapshots, name ~ '_snapshot')) %}
    {% endif %}
    {% do return(ref(name ~ '_snapshot')) %}
{% endmacro %}


{% macro stage_live(name, snapshot) %}
{%- set staging = trialhouse.schemas().staging %}
{%- set e = trialhouse.entity(name) %}
{%- set completed = trialhouse.completed(snapshot) %}
{{- config(unique_key=e.identity + ['load_info_sk', 'snapshot_row_id'], enabled=trialhouse.has_snapshot(name)) }}
with changes as (
    select tenant_sk, load_info_sk, dbt_scd_id as snapshot_row_id, changed_ts, deleted_ind, {{ trialhouse.feed_columns(e) }}
    from {{ completed or trialhouse.changed_part(snapshot, 'load_info_sk') }} as snapshot_rows
    where dbt_valid_from <= {{ trialhouse.known_at() }}
)

select
    {{ trialhouse.key_columns(e) }},
    changes.*,
    {{ staging }}.stream_key(tenant_sk, 'live', '{{ name }}', null) as stream_sk,
    {{ staging }}.code_key('source', 'live') as source_code_sk,
    cast(null as text) as stream_study_id,
    cast('{{ name }}' as text) as dataset_nm
from changes

{{ trialhouse.recompute_by('load_info_sk') if not completed }}
{{ trialhouse.index_on('load_info_sk') }}
{% endmacro %}
