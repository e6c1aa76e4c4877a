{#-
    A row's number would show through a finding's key, and is hidden from blinded roles, so it only tells apart
    findings that are otherwise equal.
-#}
{% macro as_findings(columns, scope, keyed_by=none) -%}
{%- set types = {
    'kind_cd': 'text', 'entity_nm': 'text', 'study_id': 'text', 'key_txt': 'text', 'column_nm': 'text',
    'value_txt': 'text', 'row_num': 'bigint', 'load_info_sk': 'bigint', 'blinded_ind': 'integer',
} %}
{%- set unkeyed = ['row_num', 'blinded_ind'] + ([] if scope == 'load_info_sk' else ['load_info_sk']) %}
{%- set key = trialhouse.listed(['tenant_sk'] + (keyed_by or columns) | reject('in', unkeyed) | list) %}
{{ config(unique_key=['finding_sk']) }}
{% if scope %}{{ trialhouse.recompute_by(scope) }} {{ trialhouse.index_on(scope) }}{% endif %}
select distinct on (finding_sk, tenant_sk) *
from (
    select
        {{ trialhouse.schemas().staging }}.hash_key(cast(jsonb_build_array(
            {{ key }}{{ ', dense_rank() over (partition by ' ~ key ~ ' order by row_num)' if 'row_num' in (keyed_by or columns) }}
        ) as text)) as finding_sk,
        {% for column, type in types.items() -%}
        cast({{ column if column in columns else 'null' }} as {{ type }}) as {{ column }},
        {% endfor -%}
        {{ scope ~ ',' if scope and scope not in types }}
        tenant_sk
    from found
) as findings
{%- endmacro %}


{% macro delivery_scope(deliveries) %}
{% call trialhouse.work_table('scope') %}
    select load_info_sk as scope_key, tenant_sk from {{ deliveries }}
    where (stream_sk, tenant_sk, last_ts) in (
        select stream_sk, tenant_sk, last_ts from ({{ trialhouse.new_deliveries(deliveries) }}) as new_deliveries
    )
{% endcall %}
{% call trialhouse.work_table('deliveries') %} select * from {{ deliveries }} where {{ trialhouse.in_scope('load_info_sk') }} {% endcall %}
{% endmacro %}


{#- Most deliveries of a nightly extract repeat the one before. -#}
{% macro unproven_deliveries(deliveries) %}
{% call trialhouse.work_table('previous') %}
    select earlier.load_info_sk, earlier.tenant_sk, later.load_info_sk as later_sk
    from {{ trialhouse.work('deliveries') }} as later
    inner join {{ deliveries }} as earlier on {{ trialhouse.same(['stream_sk', 'tenant_sk', 'content_hash'], 'later', 'earlier') }}
    where earlier.load_info_sk < {{ trialhouse.absorbed() }} and earlier.withdrawn_num is null and earlier.load_info_sk = (
        select rival.load_info_sk from {{ deliveries }} as rival
        where {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'rival', 'later') }} and rival.last_ts < later.last_ts
        order by rival.last_ts desc, rival.load_info_sk desc limit 1
    )
{% endcall %}
{% call trialhouse.work_table('unproven') %}
    select scope_key, tenant_sk from {{ trialhouse.work('scope') }} as scope
    where not exists (
        select 1 from {{ trialhouse.work('previous') }} as previous
        where
            previous.later_sk = scope.scope_key and previous.tenant_sk = scope.tenant_sk
            and previous.load_info_sk <> all({{ trialhouse.work_list('scope') }})
            and not exists (select 1 from {{ this }} as held where {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'held', 'previous') }})
    )
{% endcall %}
{% endmacro %}


{% macro and_is_unproven(alias) -%}
{% call trialhouse.if_incremental() %} and {{ alias }}.load_info_sk = any({{ trialhouse.work_list('unproven') }}) {% endcall %}
{%- endmacro %}


{% macro only_deliveries_in_scope() -%}
{% call trialhouse.if_incremental() %} where load_info_sk = any({{ trialhouse.work_list('scope') }}) {% endcall %}
{%- endmacro %}
