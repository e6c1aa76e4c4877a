{#-
    The SQL that takes a database from each storage format to the next: the first entry leads from 1
    to 2. A release that adds one raises `storage_format` in dbt_project.yml. New tables and columns of
    the entity list need no entry; a rename, a new type or a change to a key function does.
-#}
{% macro storage_migrations() %}
    {% do return([]) %}
{% endmacro %}


{#- Runs in the transaction of `prepare_storage`, so a failed migration leaves the old format whole. -#}
{% macro migrate_storage() %}
    {% set migrations = storage_migrations() %}
    {% if migrations | length != var('storage_format') - 1 %}
        {% do exceptions.raise_compiler_error('`storage_format` must be one more than the number of migrations.') %}
    {% endif %}
    {% set stored = refuse_newer_storage() %}
    {% if stored and stored < var('storage_format') %}
        {% call statement('migrate') %}
            {{ exclude_runs() }}
            select ledger.lock();
            {% for migration in migrations[stored - 1:] %}
            {{ migration }}
            ;
            {% endfor %}
            update ledger.storage set format_version = {{ var('storage_format') }}, definition_hash = '';
            -- The models then compare their whole tables at the next run.
            update staging.model_state set definition_hash = '';
            update ledger.run set project_hash = null where project_hash is not null
        {% endcall %}
    {% endif %}
{% endmacro %}


{#- Returns the database's format, or none if it is empty. -#}
{% macro refuse_newer_storage() %}
    {% if fetch_json("select to_json(to_regclass('ledger.storage') is not null)::text") %}
        {% set stored = fetch_json('select to_json(coalesce(max(format_version), 0))::text from ledger.storage') %}
        {% if stored > var('storage_format') %}
            {% do exceptions.raise_compiler_error(
                'This database has storage format ' ~ stored ~ ', which is newer than this release knows ('
                ~ var('storage_format') ~ '). Upgrade trialhouse. Nothing was changed.'
            ) %}
        {% endif %}
        {% do return(stored) %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}
