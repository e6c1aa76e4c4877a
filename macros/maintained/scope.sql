{#-
    The usual way to be incremental: a model says which column it is recomputed by, and reads each
    input through `changed_part`. A run then takes the keys that changed in any input, and replaces
    the model's rows for those keys.
-#}
{% macro recompute_by(column) -%}
{{ trialhouse.note('recompute_by', column) }}
{%- call trialhouse.work_table('stale') %} select * from {{ this }} where {{ trialhouse.in_scope(column) }} {% endcall -%}
{%- endmacro %}


{% macro changed_part(relation, column, only_open=false) -%}
{{ trialhouse.part_in_scope(relation, column, only_open) }}
{%- call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(relation, column) }} {% endcall -%}
{%- endmacro %}


{#- `plan_upkeep` tells this from a plain `ref` by its lack of a database. -#}
{% macro constant(relation) -%}
{{ trialhouse.note('constant', trialhouse.name_of(relation)) }}{{ relation.include(database=false) if trialhouse.extent() == 'part' else relation }}
{%- endmacro %}


{% macro index_on(expression, where=none) -%} {{ trialhouse.note('index', (expression, where)) }} {%- endmacro %}


{% macro wait_for(relation) -%} {{ trialhouse.note('awaited', trialhouse.name_of(relation)) }} {%- endmacro %}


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
{% macro new_deliveries(deliveries) -%}
select * from {{ deliveries }}
where
    ({{ trialhouse.landed_or_withdrawn(trialhouse.absorbed(), trialhouse.horizon()) }} or load_info_sk = any({{ trialhouse.amended() }}))
    and landing_table_nm = any({{ trialhouse.note('follows_deliveries', true) }}{{ trialhouse.variable('landing_tables', 'text[]') }})
{%- endmacro %}
