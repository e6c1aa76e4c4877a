{#- What each model has absorbed and what waits for it. Without these rows it recomputes all. -#}
{% macro model_state_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
create table if not exists {{ staging }}.model_state (
    relation_nm text primary key,
    schema_nm text not null,
    model_nm text not null,
    -- Of the model's SQL, and of the views, seeds and functions that it reads.
    definition_hash text not null,
    column_nms jsonb not null,
    landing_table_nms jsonb not null,
    -- The `schema.table.column` whose changes it is told of; `schema.table.*` for any change.
    watched_nms jsonb not null,
    absorbed_sk bigint not null,
    written_run_sk bigint,
    inserted_qty bigint,
    updated_qty bigint,
    deleted_qty bigint
);

-- A queue. A model adds to its readers' rows, and removes its own, in the transaction that writes
-- it, so a killed run loses nothing. A NULL key stands for all keys. What is watched as `amended`
-- are the deliveries from which an erasure took a row.
create table if not exists {{ staging }}.changed_key (
    reader_nm text not null,
    watched_nm text not null,
    tenant_sk integer not null,
    key_txt text,
    -- The key's history before this time is as it was.
    since_ts timestamp not null default '-infinity'
);
-- `key_txt` and the further keys that changed since that time. They are read once, and so not worth compressing.
do $$ begin
    alter table {{ staging }}.changed_key add column if not exists key_txts text[];
    {{ trialhouse.tune_columns(staging ~ '.changed_key', ['key_txts'], ['storage external', 'statistics 0']) }}
    create index if not exists changed_key_reader on {{ staging }}.changed_key (reader_nm, watched_nm);
end $$;
{% endmacro %}


{#-
    Locks this model against other runs and its inputs against change, then reads its state.
    Everyone locks in the order of the names, so no two runs deadlock.
-#}
{% macro lock_and_read_state(sql) %}
    {%- set ledger = trialhouse.schemas().ledger %}
    {%- set staging = trialhouse.schemas().staging %}
    {% set run = trialhouse.enter_run() %}
    {% do trialhouse.refuse_deferred_inputs() %}
    {% set name = this.schema ~ '.' ~ this.identifier %}
    {% set inputs = trialhouse.model_inputs(sql) %}

    {% call statement('state', fetch_result=true) %}
        {{ trialhouse.join_runs() }}
        {% for locked in (inputs.tables + inputs.views + [name]) | sort %}
        select pg_advisory_xact_lock{{ '_shared' if locked != name }}({{ trialhouse.lock_id(locked) }});
        {% endfor %}
        {{ trialhouse.join_cluster() }}
        select json_build_object(
            'layout', {{ trialhouse.layout_query() }},
            'stored', (
                select to_json(model_state) from {{ staging }}.model_state
                where relation_nm = '{{ name }}' and to_regclass(relation_nm) is not null
            ),
            'exists', to_regclass('{{ name }}') is not null,
            'views', array(
                select definition_hash from {{ staging }}.model_state
                where relation_nm = any('{{ "{" ~ inputs.views | join(",") ~ "}" }}') order by relation_nm
            ),
            'constants', concat(
                {% for seed in inputs.seeds %}
                (select string_agg(seed::text, ',' order by seed::text) from {{ seed }} as seed),
                {% endfor %}
                (select function_hash from {{ ledger }}.storage)
            )
        )::text
    {% endcall %}
    {% set state = fromjson(load_result('state').data[0][0]) %}
    {% do model.update(layout=state.layout) %}

    {#- The database's name is left out, so that a restored copy has nothing to recompute. #}
    {% set definition = local_md5(
        sql.replace('"' ~ this.database ~ '".', '') ~ state.views ~ state.constants ~ state.layout.on_citus
        ~ model.description ~ model.columns.values() | map(attribute='description') | join
    ) %}
    {% set absorbed = state.stored.absorbed_sk if state.stored else 0 %}
    {% do state.update({
        'name': name,
        'inputs': inputs,
        'definition': definition,
        'redefined': not state.stored or state.stored.definition_hash != definition,
        'landing_tables': inputs.landed | map('replace', trialhouse.schemas().landing ~ '.', '') | list,
        'absorbed': absorbed,
        'horizon': [run.run, absorbed] | max,
        'amended': trialhouse.bigint_array([]),
        'fetched': {},
    }) %}
    {% do state.update(run) %}
    {% do return(state) %}
{% endmacro %}


{% macro save_state(state, columns=[], watched=[], written={}) %}
{%- set staging = trialhouse.schemas().staging %}
{% if not trialhouse.schemas().aside %}
delete from {{ staging }}.model_state where relation_nm = '{{ state.name }}';
insert into {{ staging }}.model_state values (
    '{{ state.name }}', '{{ this.schema }}', '{{ this.identifier }}', '{{ state.definition }}',
    '{{ tojson(columns) }}', '{{ tojson(state.landing_tables) }}', '{{ tojson(watched) }}',
    {{ state.horizon }}, {{ state.run }},
    {{ written.get('inserted', 0) }}, {{ written.get('updated', 0) }}, {{ written.get('deleted', 0) }}
);
{% endif %}
{% endmacro %}
