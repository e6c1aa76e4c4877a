{#- Each model's stored definition, and what it has absorbed. Without its row, a model recomputes all. -#}
{% macro model_state_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
create table if not exists {{ staging }}.model_state (
    relation_nm text primary key,
    schema_nm text not null,
    model_nm text not null,
    -- Of the model's SQL, and of the views and functions that it reads.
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
do $$ begin
    alter table {{ staging }}.model_state
        add column if not exists defined_run_sk bigint,
        -- The queries that recompute the `whole` table and a `part`: see `steps_of`.
        add column if not exists step_json jsonb,
        -- Its key and indexes, and what calls for a refresh: see `plan_upkeep`.
        add column if not exists upkeep_json jsonb,
        -- What can change with no row recomputed: see `model_options`.
        add column if not exists option_json jsonb,
        -- The digest of each seed that it reads, as of its last refresh.
        add column if not exists seed_json jsonb not null default '{}',
        -- Its place in a refresh of the warehouse. NULL if only its own node refreshes it.
        add column if not exists turn_num integer,
        -- 1 from when a public table is written alone, until the others have followed.
        add column if not exists ahead_ind integer not null default 0;
end $$;
{% endmacro %}


{#-
    Sets the model beside what is stored of it. `locking` first begins the transaction in which it writes, and
    holds its inputs still.
-#}
{% macro read_state(plan, locking=false) %}
    {% set names, run = trialhouse.schemas(), trialhouse.enter_run() %}
    {% set name = trialhouse.name_of(this) %}
    {% set text = [compiled_code, plan.query, plan.steps, plan.notes] | join('\n') %}
    {% do trialhouse.refuse_deferred_inputs() %}
    {% set inputs = trialhouse.model_inputs(text, plan.notes.get('awaited', [])) %}

    {% call statement('state', fetch_result=true) %}
        {{ 'commit;' if locking }} begin {{ 'isolation level read committed' if locking }};
        {% if locking %} select {{ names.staging }}.lock_model('{{ name }}', '{{ tojson(inputs.tables + inputs.views) }}'); {% endif %}
        select json_build_object(
            'layout', {{ trialhouse.layout_query() }},
            'stored', (
                select json_build_object(
                    'definition_hash', definition_hash, 'column_nms', column_nms, 'upkeep_json', upkeep_json, 'option_json', option_json
                )
                from {{ names.staging }}.model_state where relation_nm = '{{ name }}' and to_regclass(relation_nm) is not null
            ),
            'exists', to_regclass('{{ name }}') is not null,
            {% if plan.extent == 'part' %}
            'waiting', {{ names.staging }}.waiting_work('{{ name }}', {{ names.staging }}.horizon_of({{ run.run }})),
            'is_unfinished', {{ names.staging }}.is_unfinished() or not {{ names.staging }}.is_defined(),
            'written', {{ trialhouse.written_by(run, name) }},
            {% endif %}
            'reads', array(
                select definition_hash from {{ names.staging }}.model_state
                where relation_nm = any('{{ "{" ~ inputs.views | join(",") ~ "}" }}') order by relation_nm
            ) || (select function_hash from {{ names.ledger }}.storage)
        )::text
    {% endcall %}
    {% set state = fromjson(load_result('state').data[0][0]) %}
    {% do model.update(layout=state.layout) %}

    {% set contract = [config.get('contract').enforced, config.get('unique_key'), model.constraints] %}
    {% for column in model.columns.values() if contract[0] %}{% do contract.append([column.name, column.data_type, column.constraints]) %}{% endfor %}
    {% set definition = local_md5(trialhouse.without_database(text) ~ contract ~ state.reads ~ state.layout.on_citus) %}
    {% set stored_options = state.stored and state.stored.option_json or {} %}
    {% set options = trialhouse.model_options(stored_options) %}
    {% do return(dict(
        state, name=name, inputs=inputs, definition=definition, options=options, stored_options=stored_options,
        place=run.places.get(name, {'turn': none, 'is_public': false}),
        has_new_options=options != stored_options,
        redefined=not state.stored or state.stored.definition_hash != definition or names.aside != '' or plan.extent == 'part' and should_full_refresh(),
    )) %}
{% endmacro %}


{#- SQL that stores a new definition. A view has no `steps`. -#}
{% macro save_state(state, columns=[], upkeep={}, steps=none) %}
    {% set defined = {
        'definition_hash': trialhouse.quoted(state.definition),
        'column_nms': trialhouse.quoted(tojson(columns)),
        'landing_table_nms': trialhouse.quoted(tojson(state.inputs.landed | map('replace', trialhouse.schemas().landing ~ '.', '') | list)),
        'watched_nms': trialhouse.quoted(tojson([] if trialhouse.schemas().aside else upkeep.get('watched', []))),
        'defined_run_sk': trialhouse.enter_run().run,
        'step_json': trialhouse.quoted(tojson(steps)) if steps else 'null',
        'upkeep_json': trialhouse.quoted(tojson(upkeep)),
        'option_json': trialhouse.quoted(tojson(state.options)),
        'turn_num': state.place.turn if steps and state.place.turn is not none else 'null',
    } %}
    insert into {{ trialhouse.schemas().staging }}.model_state (relation_nm, schema_nm, model_nm, absorbed_sk, {{ trialhouse.listed(defined) }})
    values ('{{ state.name }}', '{{ this.schema }}', '{{ this.identifier }}', 0, {{ defined.values() | join(', ') }})
    on conflict (relation_nm) do update set ({{ trialhouse.listed(defined) }}) = ({{ trialhouse.listed(defined, 'excluded') }});
{% endmacro %}
