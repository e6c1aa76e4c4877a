{#-
    The usual way to be incremental: a model says which column it is recomputed by, and reads each
    input through `changed_part`. A run then takes the keys that changed in any input, and replaces
    the model's rows for those keys.
-#}
{% macro recompute_by(column) -%}
{{ trialhouse.block_directive('recompute_by', '', column) }}
{%- endmacro %}


{#-
    `relation`'s rows for the keys that the run recomputes. Its own changes add to those keys.
    A model that reads only open versions says so, and a run then passes over the others.
-#}
{% macro changed_part(relation, column, only_open=false) -%}
{{ trialhouse.part_in_scope(relation, column, only_open) }}
{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(relation, column) }} {% endcall %}
{%- endmacro %}


{#- The same rows, for a model that decides for itself which of the changes count. -#}
{% macro part_in_scope(relation, column, only_open=false) -%}
{% call trialhouse.part_of(relation, trialhouse.part_name(relation, column)) %}
    {{ trialhouse.in_scope(column) }} {% if only_open %} and {{ trialhouse.end_of() }} = 'infinity' {% endif %}
{% endcall %}
{%- endmacro %}


{% macro part_name(relation, column) -%}
part{{ local_md5(relation.identifier ~ column)[:6] }}
{%- endmacro %}


{% macro in_scope(column, scope='scope') -%}
({{ column }}, tenant_sk) in (select scope_key, tenant_sk from {{ trialhouse.work(scope) }})
{%- endmacro %}


{#- The deliveries that landed, were withdrawn or lost a row to an erasure since this model last ran, and that feed it. -#}
{% macro new_deliveries(deliveries, any_table=false) -%}
select * from {{ deliveries }}
where
    (
        load_info_sk between {{ trialhouse.absorbed() }} and @value(horizon)
        or withdrawn_num between {{ trialhouse.absorbed() }} and @value(horizon)
        or load_info_sk = any({{ trialhouse.amended() }})
    )
    {{ 'and landing_table_nm = any(' ~ trialhouse.landing_tables() ~ ')' if not any_table }}
{%- endmacro %}


{#-
    The deliveries that count: not withdrawn, and not replaced by a later one for the same stream and
    as-of time. To withdraw a replacement therefore brings back what it replaced.
-#}
{% macro deliveries_in_force(deliveries) -%}
select * from (
    select
        *,
        max(load_info_sk) over (partition by stream_sk, tenant_sk, kind_cd, as_of_ts) as latest_sk
    from {{ deliveries }} as deliveries
    where {{ trialhouse.is_standing() }}
) as standing
where kind_cd = 'change' or load_info_sk = latest_sk
{%- endmacro %}


{#- Whether a delivery had landed by the run's horizon, and had not been withdrawn. -#}
{% macro is_standing() -%}
load_info_sk < {{ trialhouse.horizon() }} and (withdrawn_num is null or withdrawn_num > {{ trialhouse.horizon() }})
{%- endmacro %}
