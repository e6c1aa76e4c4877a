{% macro same_ids_now(thing) -%}
    {%- set statements %}
        select tenant_sk, {{ thing }}_id as id, related_{{ thing }}_id as related_id
        from {{ ref('int_' ~ thing ~ '_' ~ thing ~ '_stream') }}
        where relationship_type_cd = 'SAME_AS' and valid_to_ts is null
    {%- endset %}
    {{- trialhouse.groups_of(statements, 'tenant_sk', trialhouse.schemas().staging ~ '.graph_parts') }}
{%- endmacro %}


{% macro widen_scope_to_groups(thing, changed, key='merged.id') -%}
{% call trialhouse.work_table('scope') %}
    select scope_key, tenant_sk, timestamp '-infinity' as since_ts
    from (
        select
            {{ key }} as scope_key,
            merged.tenant_sk,
            count(changed.scope_key) over (partition by merged.tenant_sk, merged.main_id) as changed_qty
        from ({{ trialhouse.same_ids_now(thing) }}) as merged
        left join ({{ changed }}) as changed on {{ key }} = changed.scope_key and merged.tenant_sk = changed.tenant_sk
    ) as members
    where changed_qty > 0
{% endcall %}
{%- endmacro %}


{#- An erasure finds the ids in this form. -#}
{% macro some_ids(id) -%}
    array_to_string((array_agg(distinct {{ id }} collate "C" order by {{ id }} collate "C") filter (where {{ id }} is not null))[:10], ' / ') collate "default"
{%- endmacro %}


{% macro subject_number_scope(subjects, links) -%}
{% set changed %} {{ trialhouse.changed_keys(subjects, 'study_id') }} union {{ trialhouse.changed_keys(links, 'study_id') }} {% endset %}
{% call trialhouse.work_table('scope') %} {{ changed }} {% endcall %}
{{ trialhouse.widen_scope_to_groups('study', changed) }}

{% call trialhouse.work_table('subjects') %}
    select * from (
        select
            study_subject_sk, tenant_sk, study_id, subject_id, site_id, subject_num, valid_to_ts, awm_load_info_sk,
            count(*) over (partition by hashtext(site_id || coalesce(subject_num, subject_id)), tenant_sk) as alike_qty
        from {{ subjects }}
        where {{ trialhouse.in_scope('study_id') }} and valid_to_ts is null and site_id is not null
    ) as counted
    where alike_qty > 1
{% endcall %}

{% call trialhouse.work_table('links') %}
    select * from {{ links }}
    where (study_subject_sk, tenant_sk) in (select study_subject_sk, tenant_sk from {{ trialhouse.work('subjects') }}) and {{ trialhouse.end_of() }} = 'infinity'
{% endcall %}
{%- endmacro %}
