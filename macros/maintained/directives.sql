{#-
    A model's SQL defines its whole table, and runs as it stands. What an incremental run adds is
    written into it as comments, which the `maintained` materialization acts on once it holds its
    locks and knows what is waiting.
-#}

{#-
    A small table that an incremental run fills before the model's query. Blocks of one name are
    united. The one named `stale` holds the rows of the model's own table that the query replaces.
-#}
{% macro work_table(name) -%}
/* work table {{ name }}: {{ caller() | trim }} */
{%- endmacro %}

{% macro work(name) -%} __work_{{ name }}__ {%- endmacro %}

{#- A work table's first column as an array literal, which PostgreSQL pushes down into any view. -#}
{% macro work_list(name) -%} __list_{{ name }}__ {%- endmacro %}

{#- SQL that only an incremental run has. -#}
{% macro if_incremental() -%}
/* if incremental: {{ caller() | trim }} */
{%- endmacro %}

{#- `true` or `false`, so that the planner can drop a scan that would find nothing. -#}
{% macro work_has_rows(name) -%} __has_rows_{{ name }}__ {%- endmacro %}

{#- `relation`, or in an incremental run the work table that holds its part. -#}
{% macro work_or(name, relation) -%} /* part {{ name }} */ {{ relation }} {%- endmacro %}

{#- `relation`, or in an incremental run its rows that meet the condition in the block. -#}
{% macro part_of(relation, name) -%}
{% set condition = caller() -%}
{% call trialhouse.work_table(name) %} select * from {{ relation }} where {{ condition | trim }} {% endcall %}
{{ trialhouse.work_or(name, relation) }}
{%- endmacro %}

{#-
    The values of `column` in the rows that `relation` wrote or deleted since this model last ran, with
    the earliest start of those rows.
-#}
{% macro changed_keys(relation, column) -%}
select cast(key_txt as {{ 'bigint' if column.endswith('_sk') else 'text' }}) as scope_key, tenant_sk, since_ts
from __changed_{{ relation.schema }}.{{ relation.identifier }}.{{ column }}__
{%- endmacro %}

{#- The number of the run, and the number below which deliveries and withdrawals count. -#}
{% macro this_run() -%} cast(/* this run */ 0 as bigint) {%- endmacro %}
{% macro horizon() -%} /* horizon */ 9223372036854775807 {%- endmacro %}

{#- The time up to which snapshot rows count. Only a replay sets one. -#}
{% macro known_at() -%} /* known at */ 'infinity' {%- endmacro %}

{#- The horizon of this model's previous run. -#}
{% macro absorbed() -%} __absorbed__ {%- endmacro %}

{% macro index_on(expression) -%} /* index on: {{ expression }} */ {%- endmacro %}


{#- The directives in a model's compiled SQL. -#}
{% macro read_directives(sql) %}
    {% set re = modules.re %}
    {% set work_tables = {} %}
    {% for name, query in re.findall('(?s)/\\* work table (\\w+): (.*?) \\*/', sql) %}
        {% if query not in work_tables.setdefault(name, []) %}
            {% do work_tables[name].append(query) %}
        {% endif %}
    {% endfor %}
    {% do return({
        'work_tables': work_tables,
        'indexes': re.findall('/\\* index on: (.*?) \\*/', sql) | unique | list,
        'watched': re.findall('__changed_([\\w.]+?)__(?!\\w)', sql) | unique | list,
    }) %}
{% endmacro %}


{#- The model's query for the whole table, or for the part that the work tables mark out. -#}
{% macro apply_directives(sql, state, incremental) %}
    {% set re = modules.re %}
    {% set sql = re.sub('(?s)/\\* work table \\w+: .*? \\*/', '', sql) %}
    {% set sql = re.sub('(?s)/\\* if incremental: (.*?) \\*/', '\\1' if incremental else '', sql) %}
    {% if incremental %}
        {% set sql = re.sub('/\\* part (\\w+) \\*/ (?:"[^"]+"\\.?)+', '__work_\\1__', sql) %}
    {% endif %}
    {% do return(trialhouse.fill_in(sql, state)) %}
{% endmacro %}


{% macro fill_in(sql, state) %}
    {% set re = modules.re %}
    {% set queue = trialhouse.schemas().staging ~ ".changed_key where reader_nm = '" ~ state.name ~ "' and watched_nm = '\\1'" %}
    {% set sql = re.sub('__changed_([\\w.]+?)__(?!\\w)', queue, sql) %}
    {% set sql = re.sub('__work_(\\w+?)__', trialhouse.work_table_name('\\1'), sql) %}
    {% set filled = namespace(sql=sql) %}
    {% for name in re.findall('__list_(\\w+?)__', sql) | unique %}
        {% if name not in state.lists %}
            {% do state.lists.update({name: trialhouse.fetch_json(
                "select coalesce(json_agg(distinct scope_key), '[]')::text from " ~ trialhouse.work_table_name(name)
            )}) %}
        {% endif %}
        {% set filled.sql = filled.sql.replace(trialhouse.work_list(name), trialhouse.bigint_array(state.lists[name])) %}
    {% endfor %}
    {% for name in re.findall('__has_rows_(\\w+?)__', sql) | unique %}
        {% set has_rows = trialhouse.fetch_json('select to_json(exists (select 1 from ' ~ trialhouse.work_table_name(name) ~ ' limit 1))::text') %}
        {% set filled.sql = filled.sql.replace(trialhouse.work_has_rows(name), has_rows | lower) %}
    {% endfor %}
    {% do return(
        filled.sql.replace('/* this run */ 0', state.run | string)
        .replace(trialhouse.horizon(), state.horizon | string).replace('__horizon__', state.horizon | string)
        .replace(trialhouse.known_at(), trialhouse.quoted(state.known_at))
        .replace(trialhouse.absorbed(), state.absorbed | string)
        .replace('__landing_tables__', "'{" ~ state.landing_tables | join(',') ~ "}'")
    ) %}
{% endmacro %}


{% macro bigint_array(numbers) -%}
    cast('{{ '{' ~ numbers | join(',') ~ '}' }}' as bigint[])
{%- endmacro %}
