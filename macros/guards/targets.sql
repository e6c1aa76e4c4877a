{#- Which dbt targets may write to the warehouse. Its schemas have the same names for all of them. -#}

{% macro production_target() %}
    {% do return(render((trialhouse.host_setting('trialhouse_production_target') or '') | string)) %}
{% endmacro %}


{#- Whether this target is known to be the warehouse's own. The command's is, unless --vars names another. -#}
{% macro is_production() %}
    {% do return(
        target.name == trialhouse.production_target()
        or target.name == 'warehouse' and env_var('TRIALHOUSE_IS_COMMAND', '') == '1'
        and 'trialhouse_production_target' not in adapter.config.cli_vars
    ) %}
{% endmacro %}


{% macro writers_ddl() %}
-- For each dbt project, the target through which it writes to this warehouse.
create table if not exists {{ trialhouse.schemas().ledger }}.writer (
    project_nm text primary key,
    target_nm text not null,
    target_schema_nm text not null
);
{% endmacro %}


{#- Records the project's first target, and refuses any other that is not named as production. -#}
{% macro admit_target() %}
    {% set writer = trialhouse.schemas().ledger ~ '.writer' %}
    {% set own = [target.name, target.schema] %}
    {% set recorded = trialhouse.fetch_value(
        '(select array[target_nm, target_schema_nm] from ' ~ writer ~ ' where project_nm = ' ~ trialhouse.quoted(project_name) ~ ')'
    ) %}
    {% if recorded and recorded != own and not trialhouse.is_production() %}
        {% do exceptions.raise_compiler_error(
            'The project ' ~ project_name ~ ' writes to this warehouse through target ' ~ recorded[0] ~ ' (schema ' ~ recorded[1]
            ~ '). Target ' ~ target.name ~ ' (schema ' ~ target.schema ~ ') would overwrite the same tables. Nothing was changed.\n'
            ~ 'Set the var trialhouse_production_target to the name of your production target, in dbt_project.yml. '
            ~ 'Every other target then builds a sandbox of its own.'
        ) %}
    {% elif flags.WHICH != 'run-operation' and (not recorded or recorded != own and target.name == trialhouse.production_target()) %}
        {% call statement('admit_target') %}
            insert into {{ writer }} values ({{ trialhouse.quoted(project_name) }}, {{ trialhouse.quoted(target.name) }}, {{ trialhouse.quoted(target.schema) }})
            on conflict (project_nm) do update set target_nm = excluded.target_nm, target_schema_nm = excluded.target_schema_nm
        {% endcall %}
    {% endif %}
{% endmacro %}
