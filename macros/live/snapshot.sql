{#-
    dbt's own snapshot, passed over while its live table has never held a row. Most warehouses use few
    of the live tables, and a snapshot of nothing costs as much as five models that have nothing to do.
-#}
{% materialization snapshot, adapter='postgres' %}
    {% if model.package_name == 'trialhouse' %}
        {% do trialhouse.enter_run() %}
        {% set name = trialhouse.entity_of_snapshot(model.name) %}
        {% if name in trialhouse.setting('entities') and trialhouse.pass_over_if_unused(name) %}
            {% do store_raw_result('main', message='not in use', code='SKIP', rows_affected=0) %}
            {% do return({'relations': [this.incorporate(type='table')]}) %}
        {% endif %}
    {% endif %}
    {% do return(dbt.materialization_snapshot_default()) %}
{% endmaterialization %}


{% macro entity_of_snapshot(snapshot_name) %}
    {% do return(snapshot_name[:-('_snapshot' | length)]) %}
{% endmacro %}


{% macro snapshot_table(name) -%}
    {{ trialhouse.schemas().snapshots }}.{{ name }}_snapshot
{%- endmacro %}


{#- Whether the live table has never held a row. If so, that counts as a look at it. -#}
{% macro pass_over_if_unused(name) %}
    {% set names = trialhouse.schemas() %}
    {% set is_in_use %}
        exists (select from {{ trialhouse.snapshot_table(name) }})
        or exists (select from {{ names.ledger }}.live_problem where entity_nm = '{{ name }}')
        or exists (select from {{ names.live }}.{{ name }})
    {% endset %}
    {% if trialhouse.fetch_value(is_in_use) %}
        {% do return(false) %}
    {% endif %}
    {% call statement('look') %} {{ trialhouse.record_look(name, digest="''") }} {% endcall %}
    {% do adapter.commit() %}
    {% do return(true) %}
{% endmacro %}
