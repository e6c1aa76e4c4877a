{% macro load_info_scope(deliveries, runs) %}
{{ trialhouse.in_work_tables(deliveries) }} {{ trialhouse.in_work_tables(runs) }}
{% call trialhouse.work_table('deliveries') %}
    select * from {{ deliveries }}
    where (stream_sk, tenant_sk, last_ts) in (
        select stream_sk, tenant_sk, last_ts from {{ deliveries }}
        where load_info_sk > {{ trialhouse.absorbed() }} or withdrawn_num > {{ trialhouse.absorbed() }}
    )
{% endcall %}

{% call trialhouse.work_table('runs') %} select * from {{ runs }} where load_info_sk > {{ trialhouse.absorbed() }} {% endcall %}

{% call trialhouse.work_table('stale') %}
    select * from {{ this }} where load_info_sk = any(array(select load_info_sk from {{ trialhouse.work('deliveries') }}))
{% endcall %}
{% endmacro %}
