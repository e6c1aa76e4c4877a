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


{#- A model's first step once it has its locks. Without Citus, the two settings mean nothing. -#}
{% macro join_cluster() %}
    -- Citus refuses ANALYZE after local execution, but needs that to join a copied table to a temporary one.
    select set_config('citus.enable_local_execution', cast({{ trialhouse.layout_query() }} ->> 'kind' = 'copied' as text), true);
    -- Models would take turns at the queue, though each has rows of its own there.
    set local citus.enable_deadlock_prevention = off;
    select {{ trialhouse.schemas().ledger }}.await_workers();
{% endmacro %}


{#- The rest is for materializations. `lock_and_read_state` keeps this value in `model.layout`. -#}
{% macro layout_query() -%}
    {%- set ledger = trialhouse.schemas().ledger -%}
    json_build_object(
        'on_citus', {{ ledger }}.layout_of('{{ trialhouse.schemas().landing }}.delivery') = 'sharded',
        'kind', {{ ledger }}.layout_of(to_regclass('{{ this.include(database=false) }}'))
    )
{%- endmacro %}


{#-
    Gives the workers this transaction's planner settings. Citus sends on the whole text that a SET
    came in, other statements too, so each is executed by itself.
-#}
{% macro share_settings() %}
    {% if model.layout.on_citus %}
    do $$ declare name text; begin
        set local citus.propagate_set_commands = 'local';
        foreach name in array '{jit,work_mem,maintenance_work_mem,default_statistics_target,enable_nestloop,enable_mergejoin}'::text[] loop
            execute format('set local %s = %L', name, current_setting(name));
        end loop;
        set local citus.propagate_set_commands = 'none';
    end $$;
    {% endif %}
{% endmacro %}


{% macro create_model_table(definitions) %}
    {% do run_query('create table ' ~ this ~ ' (' ~ definitions | join(', ') ~ ')') %}
    {% if model.layout.on_citus %}
        {% do model.update(layout=trialhouse.fetch_json(
            'select ' ~ trialhouse.schemas().ledger ~ ".distribute('" ~ this ~ "'); select " ~ trialhouse.layout_query() ~ '::text'
        )) %}
    {% endif %}
{% endmacro %}


{#- Citus can enforce a key only within a shard. -#}
{% macro stored_primary_key() %}
    {% do return((trialhouse.primary_key() + ['tenant_sk']) | unique | list if model.layout.kind == 'sharded' else trialhouse.primary_key()) %}
{% endmacro %}


{#- A temporary table cannot be sharded, nor read by several cores. Other work tables have names of their model's own. -#}
{% macro work_table_name(name) -%}
    {% if model.layout.kind == 'sharded' or model.is_staged %}{{ this.schema }}.work_{{ local_md5(this.identifier)[:8] }}_{% else %}work_{% endif %}{{ name }}
{%- endmacro %}


{#- Without statistics, a join on several key columns is estimated at one row. -#}
{% macro create_work_table(name, query) %}
    {% set table = trialhouse.work_table_name(name) %}
    {% if model.layout.kind == 'sharded' %}
    {% do model.setdefault('work_tables', []).append(table) %}
    create unlogged table {{ table }} as {{ query }}
    with no data;
    select create_distributed_table('{{ table }}', 'tenant_sk', colocate_with => '{{ trialhouse.schemas().landing }}.delivery');
    insert into {{ table }} select * from ({{ query }}
    ) as work_query;
    {% elif model.is_staged %}
    {% do model.setdefault('work_tables', []).append(table) %}
    create unlogged table {{ table }} as
    {{ query }}
    ;
    {% else %}
    create temporary table {{ table }} on commit drop as
    {{ query }}
    ;
    {% endif %}
    analyze {{ table }};
{% endmacro %}


{#- A copied table is left to autovacuum. -#}
{% macro analyze_model_table() %}
    {% if model.layout.kind != 'copied' %} analyze {{ this }}; {% endif %}
{% endmacro %}


{#- In the transaction that made them, so that no other ever sees one. -#}
{% macro drop_work_tables() %}
    {% if model.work_tables %} drop table {{ model.work_tables | join(', ') }}; {% endif %}
{% endmacro %}


{#- The directives of the view to create. -#}
{% macro view_for_cluster(directives, state) %}
    {% set wrapped = model.layout.on_citus and trialhouse.wrapped_view(directives, state) %}
    {% do return(trialhouse.parse_directives(wrapped) if wrapped else directives) %}
{% endmacro %}


{#- For a model's SQL, which is compiled before `model.layout` is known. -#}
{% macro is_on_citus() %}
    {% set names = trialhouse.schemas() %}
    {% do return(
        execute and trialhouse.fetch_value("to_regproc('" ~ names.ledger ~ ".layout_of') is not null")
        and trialhouse.fetch_value(names.ledger ~ ".layout_of(to_regclass('" ~ names.landing ~ ".delivery')) = 'sharded'")
    ) %}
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
