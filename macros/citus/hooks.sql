{#-
    All that the rest of the project asks of this folder. On a single server each hook does the plain thing.

    On a Citus cluster, each table of tenants' rows is sharded by `tenant_sk` and co-located with
    landing.delivery, so that a worker can run a model's query on its own shards. functions.sql has the
    database functions that these hooks call, and views.sql the views that Citus needs rewritten.
-#}
{#-
    `input` is what `input_tables` gives. Live tables, snapshots and the ledger stay on the coordinator.
    A warehouse that was built without Citus moves only in a whole build, which also redefines its views.
-#}
{% macro distribute_storage(input) %}
    {% set homes = trialhouse.schemas() %}
    {% set names = [homes.landing ~ '.delivery', homes.landing ~ '.note', homes.landing ~ '.delivery_source', homes.landing ~ '.mapping_file', homes.staging ~ '.changed_key'] %}
    {% for name in input if name.split('.')[0] not in [homes.live, homes.snapshots] %}
        {% do names.append(name) %}
    {% endfor %}
    {% set is_whole_build = flags.WHICH == 'build' and not invocation_args_dict.get('select') %}
    select {{ homes.ledger }}.distribute_all(array['{{ names | join("', '") }}'], {{ is_whole_build }});
{% endmacro %}


{#- A build aside lays out its seeds as the warehouse has. -#}
{% macro distribute_aside(seeds) %}
    {%- set ledger = trialhouse.schemas().ledger %}
    select {{ ledger }}.distribute(name) from unnest(cast(array['{{ seeds | join("', '") }}'] as regclass[])) as name
    where {{ ledger }}.layout_of(name) = 'local' and {{ ledger }}.layout_of('{{ trialhouse.schemas().landing }}.delivery') = 'sharded';
{% endmacro %}


{#- For PL/pgSQL. Citus gives the shards what was set before it made them, and refuses to set it afterwards. -#}
{% macro tune_columns(table, columns, settings) -%}
    begin
        {%- for column in columns %}{% for setting in settings %}
        alter table {{ table }} alter column {{ column }} set {{ setting }};
        {%- endfor %}{% endfor %}
    exception when feature_not_supported then null;
    end;
{%- endmacro %}


{#- For PL/pgSQL: a writer's first step once it has its locks. Without Citus, the two settings mean nothing. -#}
{% macro join_cluster() %}
    -- Citus refuses ANALYZE after local execution.
    set local citus.enable_local_execution = off;
    -- Models would take turns at the queue, though each has rows of its own there.
    set local citus.enable_deadlock_prevention = off;
    perform {{ trialhouse.schemas().ledger }}.await_workers();
{% endmacro %}


{#- The two steps of a refresh that differ on a cluster. -#}
{% macro cluster_steps_ddl() %}
{%- set names = trialhouse.schemas() %}
-- Each of `settings` is what follows SET LOCAL. The workers get them too.
create or replace function {{ names.staging }}.plan_with(variadic settings text[]) returns void
language plpgsql as $$
declare
    setting text;
begin
    set local citus.propagate_set_commands = 'local';
    foreach setting in array settings loop
        execute 'set local ' || setting;
    end loop;
    set local citus.propagate_set_commands = 'none';
end
$$;

-- A work table has the `layout` of the table that it serves. Without statistics, a join on several key columns
-- is estimated at one row. Returns the number of rows.
create or replace function {{ names.staging }}.fill_work_table(name text, query text, layout text) returns bigint
language plpgsql as $$
declare
    creation text := format(E'create %s table %s as %s\n', case when name like 'pg\_temp.%' then 'temporary' else 'unlogged' end, name, query);
    row_qty bigint;
begin
    if layout = 'local' then
        row_qty := {{ names.staging }}.run_sql(creation);
    else
        perform {{ names.staging }}.run_sql(creation || 'with no data');
        perform {{ names.staging }}.run_sql(format(case layout
            when 'sharded' then 'select create_distributed_table(%L, ''tenant_sk'', colocate_with => ''{{ names.landing }}.delivery'')'
            else 'select create_reference_table(%L)'
        end, name));
        row_qty := {{ names.staging }}.run_sql(format(E'insert into %s select * from (%s\n) as work_query', name, query));
    end if;
    execute 'analyze ' || name;
    return row_qty;
end
$$;
{% endmacro %}


{#- The rest is for materializations. `read_state` keeps this value in `model.layout`. -#}
{% macro layout_query() -%}
    {%- set ledger = trialhouse.schemas().ledger -%}
    json_build_object(
        'on_citus', {{ ledger }}.layout_of('{{ trialhouse.schemas().landing }}.delivery') = 'sharded',
        'kind', {{ ledger }}.layout_of(to_regclass('{{ this.include(database=false) }}'))
    )
{%- endmacro %}


{% macro create_model_table(definitions) %}
    {% do run_query('create table ' ~ this ~ ' (' ~ definitions | join(', ') ~ ')') %}
    {% if model.layout.on_citus %}
        {% do model.update(layout=trialhouse.fetch_json(
            'select ' ~ trialhouse.schemas().ledger ~ ".distribute('" ~ this ~ "'); select " ~ trialhouse.layout_query() ~ '::text'
        )) %}
    {% endif %}
{% endmacro %}


{#- Citus can enforce a key only within a shard. -#}
{% macro stored_key(key) %}
    {% do return((key + ['tenant_sk']) | unique | list if model.layout.kind == 'sharded' else key) %}
{% endmacro %}


{#- The query of the `view` to create and, if it takes arguments, that of its `function`. -#}
{% macro view_for_cluster(plan, state) %}
    {% do return(model.layout.on_citus and trialhouse.wrapped_view(plan, state) or {
        'view': plan.query, 'function': plan.notes.get('argument') and trialhouse.render_for('function').query,
    }) %}
{% endmacro %}


{#- For a model's SQL, which is compiled before `model.layout` is known. -#}
{% macro is_on_citus() %}
    {% set names, known = trialhouse.schemas(), graph.get(invocation_id, context) %}
    {% if 'trialhouse_on_citus' not in known %}
        {% do known.update(trialhouse_on_citus=
            execute and trialhouse.fetch_value("to_regproc('" ~ names.ledger ~ ".layout_of') is not null")
            and trialhouse.fetch_value(names.ledger ~ ".layout_of(to_regclass('" ~ names.landing ~ ".delivery')) = 'sharded'")
        ) %}
    {% endif %}
    {% do return(known.trialhouse_on_citus) %}
{% endmacro %}


{#- For a CTE that is dear and read twice. Citus would collect a materialized one on the coordinator. -#}
{% macro materialized() -%} {{ 'not ' if trialhouse.is_on_citus() }}materialized {%- endmacro %}


{#-
    Ends a subquery that PostgreSQL should leave as it is: to work its columns out once, or to stop an EXISTS
    at its first row. Citus would run it on the coordinator. Unquoted, the 0 is cast, and PostgreSQL then takes it
    for a real offset and keeps all later steps on one core.
-#}
{% macro fence(order='') -%} {{ order ~ " offset '0'" if not trialhouse.is_on_citus() }} {%- endmacro %}


{#- Citus changes a schema, function or view only in a transaction that has kept to this. -#}
{% macro one_connection_per_worker() -%}
    set local citus.multi_shard_modify_mode = 'sequential';
{%- endmacro %}
