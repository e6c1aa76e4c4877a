{#-
    Creates all that is no model: the ledger, landing, live, snapshot and seed tables, and the functions.
    It runs before every dbt run, and does nothing while the database matches the definitions.
-#}
{% macro prepare_storage() %}
    {% set tables = input_tables() %}
    {% set functions = key_functions_ddl() ~ cast_functions_ddl() ~ history_functions_ddl() ~ access_functions_ddl() %}
    {% set fixed_tables = layout_functions_ddl() ~ ledger_ddl() ~ model_state_ddl() ~ access_tables_ddl() ~ erasure_ddl() %}
    {% set definition = local_md5(functions ~ fixed_tables ~ tojson(tables)) %}

    {% do run_query(create_first_schema() ~ 'begin; select pg_advisory_xact_lock(' ~ lock_id('storage') ~ ')') %}
    {% do migrate_storage() %}
    {% if stored_definition(tables | list + ['ledger.storage', 'staging.model_state']) != definition %}
        {% call statement('prepare_storage') %}
            set local client_min_messages = error;
            {{ exclude_runs() }}
            do $$ begin
                if current_setting('server_encoding') <> 'UTF8' or current_setting('server_version_num')::integer < 150000 then
                    raise exception 'trialhouse needs PostgreSQL 15 or newer, and a database whose encoding is UTF8.';
                end if;
            end $$;
            {{ functions }}
            {{ fixed_tables }}
            {{ input_tables_ddl(tables) }}
            update ledger.storage
            set definition_hash = '{{ definition }}', function_hash = '{{ local_md5(functions) }}', project_hash = null;
        {% endcall %}
    {% endif %}
    {% do run_query(distribute_storage(tables) ~ 'commit') %}
{% endmacro %}


{#- The hash of the definitions last applied, or none if any of `tables` is missing. -#}
{% macro stored_definition(tables) %}
    {% set all_there %}
        select to_json(bool_and(to_regclass(name) is not null))::text
        from unnest(array['{{ tables | join("', '") }}']) as name
    {% endset %}
    {% if fetch_json(all_there) %}
        {% do return(fetch_json('select to_json(definition_hash)::text from ledger.storage')) %}
    {% endif %}
{% endmacro %}
