{#-
    The one home of the schemas' names. src/trialhouse/catalogue/schemas.py is Python's.

    The input is always the warehouse's. What is derived from it lies `aside` in a sandbox, a replay
    or a verification: see aside.sql.
-#}
{% macro schemas() %}
    {#- Nearly every macro asks, so the answer is kept for as long as the node's context lasts. #}
    {% if 'trialhouse_schemas' not in context %}
        {% set prefix = trialhouse.schema_prefix() %}
        {% set aside = trialhouse.aside_prefix(prefix) %}
        {% set names = {'prefix': prefix, 'aside': aside, 'input': [], 'derived': []} %}
        {% for name in ['ledger', 'landing', 'live', 'snapshots'] %}
            {% do names.update({name: prefix ~ name}) %}
            {% do names.input.append(names[name]) %}
        {% endfor %}
        {% for name in ['staging', 'atomic', 'dimensional', 'audit', 'reporting'] %}
            {% do names.update({name: (aside or prefix) ~ name}) %}
            {% do names.derived.append(names[name]) %}
        {% endfor %}
        {% do context.update(trialhouse_schemas=dict(names, public=names.derived[1:])) %}
    {% endif %}
    {% do return(context.trialhouse_schemas) %}
{% endmacro %}


{#- The sources' YAML cannot call a macro, so it reads the same variable and environment variable. -#}
{% macro schema_prefix() %}
    {% set prefix = trialhouse.host_setting('trialhouse_schema_prefix') %}
    {% set prefix = env_var('TRIALHOUSE_SCHEMA_PREFIX', '') if prefix is none else prefix | string %}
    {% if not modules.re.fullmatch('([a-z][a-z0-9_]{0,29})?', prefix) %}
        {% do exceptions.raise_compiler_error(
            'The schema prefix `' ~ prefix ~ '` will not do. Use up to 30 small letters, digits and _, starting with a letter, such as th_.'
        ) %}
    {% endif %}
    {% do return(prefix) %}
{% endmacro %}


{#- dbt applies this to trialhouse's nodes only. The profile's schema plays no part. -#}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {%- set names = trialhouse.schemas() -%}
    {{ (names.aside or names.prefix) ~ custom_schema_name if custom_schema_name else target.schema }}
{%- endmacro %}


{#- Likewise, so that a host's own macro renames no table of ours. -#}
{% macro generate_alias_name(custom_alias_name=none, node=none) -%}
    {{ custom_alias_name or node.name }}
{%- endmacro %}


{#- The two arguments of an advisory lock. The first sets this warehouse's locks apart. -#}
{% macro lock_id(name) -%}
    {{ 1953655144 - (local_md5(trialhouse.schemas().prefix)[:7] | int(base=16) if trialhouse.schemas().prefix else 0) }}, {{ local_md5(name)[:7] | int(base=16) }}
{%- endmacro %}


{#- The same for a name that an SQL expression gives. -#}
{% macro lock_id_of(expression) -%}
    {{ trialhouse.lock_id('').split(',')[0] }}, cast(cast('x' || left(md5({{ expression }}), 7) as bit(28)) as integer)
{%- endmacro %}


{#- dbt creates schemas before any hook runs. Ours wait for `prepare_storage` and its checks. -#}
{% macro postgres__create_schema(relation) -%}
    {% if relation.schema not in trialhouse.schemas().input + trialhouse.schemas().derived %}
        {% call statement('create_schema') -%}
            create schema if not exists {{ relation.without_identifier().include(database=false) }}
        {%- endcall %}
    {% else %}
        {#- dbt commits next, and so needs a transaction. #}
        {% call statement('create_schema') %} select 1 {% endcall %}
    {% endif %}
{%- endmacro %}
