{#- Which dbt project and target may write to the warehouse. Its schemas have the same names for all of them. -#}

{% macro production_target() %}
    {% do return(render((trialhouse.host_setting('trialhouse_production_target') or '') | string)) %}
{% endmacro %}


{#- Whether this target is known to be the warehouse's own. The command's is, unless --vars names another. -#}
{% macro is_production() %}
    {% do return(
        target.name == trialhouse.production_target()
        or target.name == env_var('TRIALHOUSE_COMMAND_TARGET', 'warehouse') and env_var('TRIALHOUSE_IS_COMMAND', '') == '1'
        and 'trialhouse_production_target' not in adapter.config.cli_vars
    ) %}
{% endmacro %}


{% macro writers_ddl() %}
-- The dbt project that deploys this warehouse, and the target through which it writes.
create table if not exists {{ trialhouse.schemas().ledger }}.writer (
    project_nm text primary key,
    target_nm text not null,
    target_schema_nm text not null
);
-- What it deployed: see `deployment`. Not jsonb, which would lose the order of the catalogue.
do $$ begin
    alter table {{ trialhouse.schemas().ledger }}.writer add column if not exists deployment_json json;
end $$;
{% endmacro %}


{#- What the command needs to work without this project's files. src/trialhouse/catalogue/deployment.py has the fields. -#}
{% macro deployment() %}
    {% set record = {'version': adapter.config.dependencies['trialhouse'].version, 'catalogue': {}, 'settings': {}, 'given': [], 'tables': []} %}
    {% for name in trialhouse.setting('entities') %}
        {% do record.catalogue.update({name: trialhouse.catalogue_entry(name)}) %}
    {% endfor %}
    {% for name in ['trialhouse_inputs', 'trialhouse_columns', 'trialhouse_seeds', 'trialhouse_sources'] %}
        {% do record.settings.update({name: trialhouse.host_setting(name)}) %}
        {% do record.given.append(name) if adapter.config.cli_vars.get(name) is not none %}
    {% endfor %}
    {% for node in trialhouse.own_nodes('model') if trialhouse.is_ours_to_build(node) %}
        {% do record.tables.append(node.schema ~ '.' ~ node.alias) %}
    {% endfor %}
    {% do return(record) %}
{% endmacro %}


{#- Another project has other columns, seeds and inputs, and would put them in place of the host's. -#}
{% macro refuse_other_project() %}
    {% set writers = trialhouse.fetch_value('array(select project_nm from ' ~ trialhouse.schemas().ledger ~ '.writer order by 1)') %}
    {% set hosts = writers | reject('eq', 'trialhouse') | list %}
    {% if hosts and project_name not in hosts and adapter.config.cli_vars.get('trialhouse_take_over') is not sameas true %}
        {% do exceptions.raise_compiler_error(
            'The dbt project ' ~ hosts[0] ~ ' deployed this warehouse, and ' ~ project_name ~ ' has not got its columns, seeds, inputs and sources. '
            ~ 'Nothing was changed.\nRun dbt in that project, or give the command its folder in TRIALHOUSE_PROJECT_DIR. '
            ~ 'To put the definitions of ' ~ project_name ~ " in their place for good: dbt build --vars '{trialhouse_take_over: true}'"
        ) %}
    {% endif %}
{% endmacro %}


{#- Records the project, its first target and what it deploys. Refuses any other target that is not named as production. -#}
{% macro admit_target() %}
    {% do trialhouse.refuse_other_project() %}
    {% set ledger, project = trialhouse.schemas().ledger, trialhouse.quoted(project_name) %}
    {% set own = [target.name, target.schema] %}
    {% set recorded = trialhouse.fetch_value('(select array[target_nm, target_schema_nm] from ' ~ ledger ~ '.writer where project_nm = ' ~ project ~ ')') %}
    {% if recorded and recorded != own and not trialhouse.is_production() %}
        {% do exceptions.raise_compiler_error(
            'The project ' ~ project_name ~ ' writes to this warehouse through target ' ~ recorded[0] ~ ' (schema ' ~ recorded[1]
            ~ '). Target ' ~ target.name ~ ' (schema ' ~ target.schema ~ ') would overwrite the same tables. Nothing was changed.\n'
            ~ 'Set the var trialhouse_production_target to the name of your production target, in dbt_project.yml. '
            ~ 'Every other target then builds a sandbox of its own.'
        ) %}
    {% elif flags.WHICH != 'run-operation' %}
        {% set name, schema = own if not recorded or target.name == trialhouse.production_target() else recorded %}
        {% set row = [trialhouse.quoted(name), trialhouse.quoted(schema), trialhouse.quoted(tojson(trialhouse.deployment()))] | join(', ') %}
        {% set is_on_record = 'bool_and(project_nm = ' ~ project ~ ' and (target_nm, target_schema_nm, cast(deployment_json as text)) is not distinct from (' ~ row ~ '))' %}
        {% if not trialhouse.fetch_value('(select ' ~ is_on_record ~ ' from ' ~ ledger ~ '.writer)') %}
            {% call statement('admit_target') %}
                delete from {{ ledger }}.writer;
                insert into {{ ledger }}.writer (project_nm, target_nm, target_schema_nm, deployment_json) values ({{ project }}, {{ row }});
                update {{ ledger }}.run set project_hash = null where project_hash is not null;
            {% endcall %}
        {% endif %}
    {% endif %}
{% endmacro %}
