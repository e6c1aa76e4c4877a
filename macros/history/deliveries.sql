{% macro with_status(deliveries) -%}
select
    case
        when not ({{ trialhouse.is_standing() }}) then 'withdrawn'
        when kind_cd = 'full' and load_info_sk < max(load_info_sk) filter (where {{ trialhouse.is_standing() }})
            over (partition by stream_sk, tenant_sk, kind_cd, as_of_ts) then 'replaced'
        else 'in force'
    end as status_cd,
    *
from {{ deliveries }} as deliveries
where load_info_sk < {{ trialhouse.horizon() }}
{%- endmacro %}


{#- Written with `not in`, of which the planner expects most rows to pass. -#}
{% macro deliveries_in_force(deliveries) -%}
select * from ({{ trialhouse.with_status(deliveries) }}) as judged where status_cd not in ('withdrawn', 'replaced')
{%- endmacro %}


{#- Whether a delivery had landed by the run's horizon, and had not been withdrawn. -#}
{% macro is_standing() -%}
load_info_sk < {{ trialhouse.horizon() }} and (withdrawn_num is null or withdrawn_num > {{ trialhouse.horizon() }})
{%- endmacro %}


{#- The same as of now, for the commands. A delivery waits while its `latest_num` is above the watermark. -#}
{% macro delivery_status_ddl() %}
{%- set landing = trialhouse.schemas().landing %}
do $$ begin
    create or replace view {{ landing }}.delivery_status with (security_invoker = true) as
    select greatest(load_info_sk, withdrawn_num) as latest_num, * from ({{ trialhouse.with_status(landing ~ '.delivery') }}) as judged;
end $$;
{% endmacro %}
