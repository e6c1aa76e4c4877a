{#- The column names of each relation, by its name. Empty until the relation is built. The answer is kept, as `entity` keeps its own. -#}
{% macro columns_of(relations) %}
    {% if not execute %}
        {% do return(dict.fromkeys(relations | map(attribute='identifier'), [])) %}
    {% endif %}
    {% set query %}
        select json_build_object(
            {% for relation in relations %}
            '{{ relation.identifier }}', array(
                select attname from pg_attribute
                where attrelid = to_regclass('{{ relation.schema }}.{{ relation.identifier }}') and attnum > 0
            ){{ ',' if not loop.last }}
            {% endfor %}
        )::text
    {% endset %}
    {% do return(context.get(query) or context.setdefault(query, trialhouse.fetch_json(query))) %}
{% endmacro %}


{#- A staging model gives only the attributes that its source has. The rest are NULL. -#}
{% macro every_column(e, staged, supplied) -%}
    {%- set optional = {'changed_ts': 'timestamp', 'change_seq': 'numeric', 'deleted_ind': 'integer'} %}
    {%- for column, kind in e.kinds.items() %}
        {%- do optional.update({column: trialhouse.sql_type(kind)}) %}
    {%- endfor %}
    {%- set required = ['tenant_sk', 'load_info_sk'] + e.key %}
    {%- for column in supplied if column not in required + optional | list + ['row_num', 'key_txt', 'problems'] %}
        {%- do exceptions.raise_compiler_error(
            staged.identifier ~ ' has the column ' ~ column ~ ', which the catalogue in dbt_project.yml does not give ' ~ e.name
        ) %}
    {%- endfor %}
    {{- trialhouse.listed(required) }}
    {%- for column, type in optional.items() %},
        cast({{ column if column in supplied else 'null' }} as {{ type }}) as {{ column }}
    {%- endfor %}
{%- endmacro %}


{#- Stands in for the staging models of an entity that no source in use feeds. It reads a table, so that Citus leaves it on the workers. -#}
{% macro no_live_rows(e) %}
    {% set types = dict(
        dict.fromkeys(e.key + ['stream_study_id', 'dataset_nm', 'sender_nm'], 'text'),
        changed_ts='timestamp', since_ts='timestamp', change_seq='numeric', deleted_ind='integer',
    ) %}
    {% for sk in e.identity + e.names | list %}{% do types.update({sk: 'integer' if sk.endswith('_code_sk') else 'bigint'}) %}{% endfor %}
    {% for column, kind in e.kinds.items() %}{% do types.update({column: trialhouse.sql_type(kind)}) %}{% endfor %}
    {% set query -%}
        (select tenant_sk, load_info_sk, stream_sk, source_code_sk{% for column, type in types.items() %}, cast(null as {{ type }}) as {{ column }}{% endfor %}
        from {{ trialhouse.schemas().landing }}.delivery where load_info_sk < 0)
    {%- endset %}
    {% do return(query | string) %}
{% endmacro %}
