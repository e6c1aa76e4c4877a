{#- A sandbox takes nothing. Its `stg_live__` models add what production would take from the sandbox's own inputs. -#}
{% macro is_previewed(name) %}
    {% do return(trialhouse.schemas().aside != '' and not env_var('TRIALHOUSE_SIDE_PREFIX', '') and trialhouse.inputs(name) != []) %}
{% endmacro %}


{#- Leaves those rows in `pg_temp.previewed`, for the model whose hook this is. -#}
{% macro preview_inputs() %}
    {% set name = model.name.removeprefix('stg_live__') %}
    {% if trialhouse.is_previewed(name) %}
        {% set e, readings = trialhouse.entity(name), trialhouse.readings([name]) %}
        {% set columns = trialhouse.listed(['tenant', 'tenant_sk', 'sender_nm', 'changed_ts', 'deleted_ind'] + e.key + e.kinds | list) %}
        {% do run_query('commit; begin') %}
        {% set now = trialhouse.look_at([name], readings).time %}
        {% do trialhouse.compare_logs(e, readings, now) %}
        {% do trialhouse.compare_tables(e, readings, now) %}
        {% call statement('preview', auto_begin=false) %}
            drop table if exists pg_temp.previewed;
            create temporary table previewed as
            select {{ columns }}, cast(null as numeric) as change_seq, md5(live_key) as snapshot_row_id
            from ({{ trialhouse.current_changes(e, 'pg_temp.compared') }}) as changes
            union all
            -- The fraction puts it after the row that it corrects.
            select {{ columns }}, change_seq + 1e-40, md5(concat_ws(' ', live_key, input_kind_cd, changed_ts, change_seq)) from pg_temp.untaken;
            analyze pg_temp.previewed
        {% endcall %}
        {% set warnings = trialhouse.input_warnings(readings) %}
        {% do run_query('commit') %}
        {% for warning in warnings %}{% do exceptions.warn(warning) %}{% endfor %}
    {% endif %}
{% endmacro %}


{#- For the model `tenant`: those that only a sandbox's inputs name. -#}
{% macro and_previewed_tenants() -%}
    {%- for name in trialhouse.setting('entities') if trialhouse.is_previewed(name) %}
    union select tenant_sk, tenant from (select distinct tenant_sk, tenant from {{ ref('stg_live__' ~ name) }}) as previewed
    {%- endfor %}
{%- endmacro %}
