{#-
    dbt's own snapshot, passed over while its live table has never held a row. Most warehouses use few
    of the live tables, and a snapshot of nothing costs as much as five models that have nothing to do.
-#}
{% materialization snapshot, adapter='postgres' %}
    {% set name = this.identifier[:-('_snapshot' | length)] %}
    {% set is_in_use %}
        select to_json(
            exists (select from {{ this }})
            or exists (select from ledger.live_problem where entity_nm = '{{ name }}')
            or exists (select from live.{{ name }})
        )::text
    {% endset %}
    {% if model.package_name != 'trialhouse' or name not in var('entities') or fetch_json(is_in_use) %}
        {% do return(dbt.materialization_snapshot_default()) %}
    {% endif %}
    {% do store_raw_result('main', message='not in use', code='SKIP', rows_affected=0) %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}
