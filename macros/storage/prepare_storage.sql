{#-
    Creates all that is no model: the ledger, landing, live, snapshot and seed tables, and the functions.
    It runs before every dbt run. It writes in one transaction, so whatever it refuses changes nothing,
    and it runs no DDL while the database matches the definitions.
-#}
{% macro prepare_storage() %}
    {% set names = trialhouse.schemas() %}
    {% set storage = trialhouse.declared_storage() %}
    {% do trialhouse.refuse_host_configs() %}
    {% do trialhouse.check_project_against_catalogue() %}
    {% if names.aside %}
        {% do trialhouse.require_production() %}
    {% endif %}
    {% do trialhouse.create_schemas(storage) %}

    {% do run_query('begin; set local client_min_messages = error; set local jit = off;' ~ trialhouse.one_connection_per_worker() ~ 'select ' ~ trialhouse.storage_lock()) %}
    {% do trialhouse.prepare_aside(storage) if names.aside else trialhouse.prepare_warehouse(storage) %}
    {% do run_query(trialhouse.renew_object_ids() ~ 'commit') %}
{% endmacro %}


{% macro storage_lock() -%}
    pg_advisory_xact_lock({{ trialhouse.lock_id(trialhouse.schemas().aside ~ 'storage') }})
{%- endmacro %}


{#- The DDL, the `objects` that it makes, and every name that a run `needs`. -#}
{% macro declared_storage() %}
    {% set functions = trialhouse.key_functions_ddl() ~ trialhouse.cast_functions_ddl() ~ trialhouse.date_format_ddl() ~ trialhouse.history_functions_ddl() ~ trialhouse.dataset_functions_ddl() ~ trialhouse.usdm_text_ddl() ~ trialhouse.registry_numbers_ddl() %}
    {% set fixed_tables = trialhouse.ownership_ddl() ~ trialhouse.model_state_ddl() %}
    {% set tables = trialhouse.seed_tables() %}
    {% set views = '' if trialhouse.schemas().aside else trialhouse.modelled_views_ddl() ~ trialhouse.delivery_status_ddl() %}
    {% set blocks = '' if trialhouse.schemas().aside else trialhouse.blocks_ddl() %}
    {% if not trialhouse.schemas().aside %}
        {% set functions = functions ~ trialhouse.access_functions_ddl() ~ trialhouse.dependants_ddl() ~ trialhouse.lost_tables_ddl() %}
        {% set fixed_tables = fixed_tables ~ trialhouse.layout_functions_ddl() ~ trialhouse.ledger_ddl() ~ trialhouse.writers_ddl()
            ~ trialhouse.code_claims_ddl() ~ trialhouse.live_looks_ddl() ~ trialhouse.access_tables_ddl() ~ trialhouse.erasure_ddl()
            ~ trialhouse.sync_tables_ddl() %}
        {% do tables.update(trialhouse.input_tables()) %}
    {% endif %}
    {% set fixed_tables = fixed_tables ~ trialhouse.refresh_ddl() %}

    {% set objects = trialhouse.objects_in(functions ~ fixed_tables ~ blocks ~ views) + tables | list %}
    {% set needs = objects | list %}
    {% for node in trialhouse.own_nodes('model') if trialhouse.is_ours_to_build(node) %}
        {% set name = node.schema ~ '.' ~ node.alias %}
        {% do needs.extend([name, name ~ '()'] if node.schema == trialhouse.schemas().reporting else [name]) %}
    {% endfor %}
    {% do return({'functions': functions, 'fixed_tables': fixed_tables, 'tables': tables, 'blocks': blocks, 'views': views, 'objects': objects, 'needs': needs}) %}
{% endmacro %}


{% macro is_ours_to_build(node) %}
    {% do return(node.config.materialized in ['maintained', 'lasting_view']) %}
{% endmacro %}


{#- In a transaction of its own, or Citus would need a superuser to tell the workers of their owner. -#}
{% macro create_schemas(storage) %}
    {% set names = trialhouse.schemas() %}
    {% set missing = trialhouse.fetch_value(
        "array(select name from unnest('{" ~ (names.derived + names.input) | join(',') ~ "}'::text[]) as name where to_regnamespace(name) is null)"
    ) | reject('in', names.input if names.aside else []) | list %}
    {% if missing %}
        {% do run_query('begin; select ' ~ trialhouse.storage_lock()) %}
        {% if names.aside or not (trialhouse.stored_format() or trialhouse.has_register()) %}
            {% do trialhouse.refuse_clashes(storage.needs) %}
        {% endif %}
        {% for name in missing %}
            {% do run_query('create schema if not exists ' ~ name) %}
        {% endfor %}
        {% do run_query('commit') %}
    {% endif %}
{% endmacro %}


{% macro prepare_warehouse(storage) %}
    {% set ledger = trialhouse.schemas().ledger %}
    {% set definition = local_md5(storage.functions ~ storage.fixed_tables ~ tojson(storage.tables) ~ storage.blocks ~ storage.views) %}
    {#- Before a migration updates what an earlier release made. #}
    {% do run_query(trialhouse.give_replica_identities()) if trialhouse.has_register() %}
    {% set earlier_format = trialhouse.migrate_storage(storage) %}
    {% set others = trialhouse.refuse_clashes(storage.needs) %}
    {% set is_outdated = trialhouse.stored_definition(storage.objects) != definition %}

    {% if is_outdated %}
        {% call statement('functions') %}
            {{ trialhouse.exclude_runs() }}
            do $$ begin
                if current_setting('server_encoding') <> 'UTF8' or current_setting('server_version_num')::integer < 150000 then
                    raise exception 'trialhouse needs PostgreSQL 15 or newer, and a database whose encoding is UTF8.';
                end if;
            end $$;
            {{ storage.functions }}
        {% endcall %}
    {% endif %}
    {% set lost = trialhouse.refuse_lost_tables() if trialhouse.has_register() %}
    {% if is_outdated %}
        {% call statement('tables') %}
            {{ storage.fixed_tables }}
            {{ trialhouse.input_tables_ddl(storage.tables, others) }}
            {{ storage.blocks }}
            {{ trialhouse.register_objects(storage.objects, others) }}
            {{ trialhouse.give_replica_identities() }}
            update {{ ledger }}.storage
            set definition_hash = '{{ definition }}', function_hash = '{{ local_md5(storage.functions) }}', project_hash = null;
            update {{ ledger }}.run set project_hash = null where project_hash is not null;
        {% endcall %}
    {% endif %}
    {% do trialhouse.refuse_unread_data() %}
    {% if lost %}
        {% do trialhouse.accept_loss(lost) %}
    {% endif %}
    {% if earlier_format == 1 %}
        {% do trialhouse.copy_earlier_rows() %}
    {% endif %}
    {% if earlier_format in [1, 2] %}
        {% do trialhouse.report_earlier_erasures() %}
    {% endif %}
    {% do trialhouse.admit_target() %}
    {% do run_query(trialhouse.distribute_storage(storage.tables)) %}
    {#- Last, since Citus lets no view on its workers read a table that is not there yet. #}
    {% if is_outdated %}
        {% do run_query(storage.views ~ trialhouse.register_objects(storage.objects, others)) %}
    {% endif %}
{% endmacro %}


{% macro prepare_aside(storage) %}
    {% set others = trialhouse.refuse_clashes(storage.needs) %}
    {% do trialhouse.refuse_lost_tables() %}
    {% call statement('aside') %}
        {{ storage.functions }}
        {{ storage.fixed_tables }}
        {{ trialhouse.input_tables_ddl(storage.tables) }}
        {{ trialhouse.register_objects(storage.objects, others) }}
        {{ trialhouse.give_replica_identities() }}
    {% endcall %}
    {% do run_query(trialhouse.copy_seeds()) %}
    {% do run_query(trialhouse.distribute_aside(storage.tables)) %}
{% endmacro %}


{#- The hash of the definitions last applied, or none if any of `objects` is missing. -#}
{% macro stored_definition(objects) %}
    {% set found = trialhouse.fetch_value('(select count(distinct name) from (' ~ trialhouse.objects_named(objects) ~ ') as found)') %}
    {% if found == objects | unique | list | length %}
        {% do return(trialhouse.fetch_value('(select definition_hash from ' ~ trialhouse.schemas().ledger ~ '.storage)')) %}
    {% endif %}
{% endmacro %}
