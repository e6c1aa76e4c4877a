{% macro live_changes(name, live) %}
{%- set e, now = trialhouse.entity(name), "(now() at time zone 'UTC')" %}
{{- config(enabled=false) if trialhouse.schemas().aside or not trialhouse.has_snapshot(name) }}
{{- trialhouse.wait_for_inputs(name, ['current']) }}
{{- trialhouse.wait_for(ref('declared_input')) if trialhouse.inputs() }}
{%- if execute and flags.WHICH not in ['build', 'snapshot'] %}
{%- set readings = trialhouse.readings([name]) | selectattr('kind', 'eq', 'current') | list %}
with sent as (
    {{ trialhouse.sent_rows(e, readings) }}
),

keyed as (
    {{ trialhouse.keyed_rows(e, 'sent', now) }}
),

landed as (
    {{ trialhouse.standing_rows(e, readings, 'current') }}
),

compared as (
    {{ trialhouse.compare_current(e, 'keyed', 'landed', readings, now) }}
)

{{ trialhouse.current_changes(e, 'compared') }}
{%- else %}
-- The hook `take_inputs` has written all snapshots at one instant, and left nothing to do. `dbt compile` shows the query.
select live_key, row_hash, changed_ts from {{ trialhouse.snapshot_table(name) }} where false
{%- endif %}
{% endmacro %}


{#- dbt's own macros turn a snapshot's `changes` into its writes. Returns how many rows it gained. -#}
{% macro write_snapshot(e, changes, now) %}
    {% set names, table = trialhouse.schemas(), trialhouse.snapshot_table(e.name) %}
    {% set settings = graph.nodes['snapshot.trialhouse.' ~ e.name ~ '_snapshot'].config %}
    {% set strategy = {
        'unique_key': settings.unique_key,
        'updated_at': now,
        'scd_id': snapshot_hash_arguments([settings.unique_key, now]),
        'row_changed': '(' ~ trialhouse.listed(settings.check_cols, 'snapshotted_data') ~ ') is distinct from (' ~ trialhouse.listed(settings.check_cols, 'source_data') ~ ')',
    } %}
    {% set query %}
        {#- If the clock has been set back, the changes wait until it has caught up. #}
        {{ trialhouse.temporary_table('changes', changes ~ ' and not exists (select from ' ~ table ~ ' where dbt_valid_from >= ' ~ now ~ ')') }}
        select json_build_array(
            (select count(*) from pg_temp.changes),
            array(select quote_ident(attname) from pg_attribute where attrelid = 'pg_temp.changes'::regclass and attnum > 0)
        )::text
    {% endset %}
    {% set row_qty, columns = trialhouse.fetch_json(query) %}
    {% if row_qty %}
        {% call statement('snapshot', auto_begin=false) %}
            {{ trialhouse.temporary_table('writes', snapshot_staging_table(strategy, 'select * from pg_temp.changes', table)) }}
            {{ snapshot_merge_sql(table, 'pg_temp.writes', columns + ['dbt_updated_at', 'dbt_valid_from', 'dbt_valid_to', 'dbt_scd_id']) }}
            select {{ names.staging }}.tell_readers('{{ table }}', 'select * from pg_temp.changes');
            select {{ names.ledger }}.note_rows('{ {{- table -}} }')
        {% endcall %}
    {% endif %}
    {% do return(row_qty) %}
{% endmacro %}


{#-
    After `take_inputs` a snapshot's query finds nothing, so this spares dbt the asking. In a host project, dbt
    uses its own materialization unless told otherwise.
-#}
{% materialization snapshot, adapter='postgres' %}
    {% if model.package_name == 'trialhouse' and trialhouse.entity_of_snapshot(model.name) in trialhouse.setting('entities') %}
        {% do trialhouse.take_inputs() %}
        {% set row_qty = trialhouse.enter_run().snapshotted.get(trialhouse.entity_of_snapshot(model.name)) %}
        {% do store_raw_result(
            'main', message='not in use' if row_qty is none else 'INSERT 0 ' ~ row_qty, code='SKIP' if row_qty is none else 'INSERT', rows_affected=row_qty or 0,
        ) %}
        {% do return({'relations': [this.incorporate(type='table')]}) %}
    {% endif %}
    {% do return(dbt.materialization_snapshot_default()) %}
{% endmaterialization %}


{% macro entity_of_snapshot(snapshot_name) %}
    {% do return(snapshot_name[:-('_snapshot' | length)]) %}
{% endmacro %}


{% macro snapshot_table(name) -%}
    {{ trialhouse.schemas().snapshots }}.{{ name }}_snapshot
{%- endmacro %}


{% macro snapshot_of(name) %}
    {% if trialhouse.schemas().aside %}
        {% do return(api.Relation.create(target.database, trialhouse.schemas().snapshots, name ~ '_snapshot')) %}
    {% endif %}
    {% do return(ref(name ~ '_snapshot')) %}
{% endmacro %}


{% macro wait_for_snapshots() -%}
{% for name in trialhouse.setting('entities') if trialhouse.has_snapshot(name) %}{{ trialhouse.wait_for(ref('stg_live__' ~ name)) }}{% endfor %}
{%- endmacro %}


{% macro run_of_this_invocation() -%}
    (select load_info_sk from {{ trialhouse.schemas().ledger }}.run where invocation_id = '{{ invocation_id }}')
{%- endmacro %}
