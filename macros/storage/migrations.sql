{#-
    The SQL that takes a database from each storage format to the next: the first entry leads from 1
    to 2. Each has a file in migrations/, and raises `storage_format` in dbt_project.yml. New tables and columns of
    the catalogue need no entry; a rename, a new type or a change to a key function does.
-#}
{% macro storage_migrations(storage) %}
    {% do return([trialhouse.migration_to_format_2(storage), trialhouse.migration_to_format_3()]) %}
{% endmacro %}


{#- Runs in the transaction of `prepare_storage`, so a failed migration leaves the old format whole. Returns that format. -#}
{% macro migrate_storage(storage) %}
    {% set ledger = trialhouse.schemas().ledger %}
    {% set stored, known = trialhouse.stored_format(), trialhouse.setting('storage_format') %}
    {% if stored and stored < known %}
        {% set migrations = trialhouse.storage_migrations(storage) %}
        {% if migrations | length != known - 1 %}
            {% do exceptions.raise_compiler_error('`storage_format` must be one more than the number of migrations.') %}
        {% endif %}
        {% do run_query(trialhouse.exclude_runs() ~ 'select ' ~ ledger ~ '.lock()') %}
        {% for migration in migrations[stored - 1:] %}
            {% do run_query(migration ~ ';' ~ trialhouse.give_replica_identities()) %}
        {% endfor %}
        {% call statement('migrated') %}
            update {{ ledger }}.storage set format_version = {{ known }}, definition_hash = '';
            {{ trialhouse.recompute_all() }}
        {% endcall %}
    {% endif %}
    {% do return(stored) %}
{% endmacro %}


{#- SQL after which each model compares its whole table at its next run. -#}
{% macro recompute_all() %}
    do $$ begin
        update {{ trialhouse.schemas().staging }}.model_state set definition_hash = '';
    exception when undefined_table then null;
    end $$;
    update {{ trialhouse.schemas().ledger }}.run set project_hash = null where project_hash is not null;
{% endmacro %}


{#- The database's format, or none if it holds no warehouse. Refuses one that a newer release wrote. -#}
{% macro stored_format() %}
    {% set table, known = trialhouse.schemas().ledger ~ '.storage', trialhouse.setting('storage_format') %}
    {% if not trialhouse.has_columns(table, ['format_version', 'definition_hash']) %}
        {% do return(none) %}
    {% endif %}
    {% set stored = trialhouse.fetch_value('(select max(format_version) from ' ~ table ~ ')') %}
    {% if stored and stored > known %}
        {% do exceptions.raise_compiler_error(
            'This database has storage format ' ~ stored ~ ', which is newer than this release knows ('
            ~ known ~ '). Upgrade trialhouse. Nothing was changed.'
        ) %}
    {% endif %}
    {% do return(stored) %}
{% endmacro %}
