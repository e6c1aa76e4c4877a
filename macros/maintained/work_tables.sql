{#-
    What a kind of table says in order to be recomputed in part. None of it shows in a model's compiled SQL:
    see plan.sql, and _maintained.yml for those that models call. Most models need only the macros in scope.sql.
-#}

{#-
    A small table that is filled before the model's query. The one named `stale` holds the rows of the model's own
    table that the query replaces. While dbt parses, the block is only searched for `ref`s.
-#}
{% macro work_table(name) -%}
    {%- if trialhouse.extent() == 'part' -%}
        {%- do trialhouse.add_step('table', 'work_' ~ name, caller()) -%}
    {%- elif not execute -%}
        {%- do caller() -%}
    {%- endif -%}
{%- endmacro %}

{% macro work(name) -%} pg_temp.work_{{ name }} {%- endmacro %}

{% macro if_incremental() -%} {{ caller() ~ '\n' if trialhouse.extent() == 'part' }} {%- endmacro %}

{% macro work_or(name, relation) -%} {{ trialhouse.work(name) if trialhouse.extent() == 'part' else relation }} {%- endmacro %}

{#- Like `work_or`, for a query that names `relation` plainly, at most so many `times`. -#}
{% macro read_from(name, relation, times=1) -%}
    {{- trialhouse.note('stand_in', (relation | string, trialhouse.work(name), times)) if trialhouse.extent() == 'part' -}}
{%- endmacro %}

{#- The joins and conditions in the block choose among the rows, `found`, that the query gives for a part. -#}
{% macro keep_rows() -%} {{ trialhouse.note('kept', caller() | trim) if trialhouse.extent() == 'part' }} {%- endmacro %}

{#- `relation`, or its rows that meet the condition in the block. -#}
{% macro part_of(relation, name) -%}
{%- set condition = caller() -%}
{{ trialhouse.work_or(name, relation) }}
{%- call trialhouse.work_table(name) %} select * from {{ relation }} where {{ condition | trim }} {% endcall -%}
{%- endmacro %}

{#- Says that the model's own work tables find the rows that a change to `relation` alters. -#}
{% macro in_work_tables(relation) -%} {{ trialhouse.note('handled', trialhouse.name_of(relation)) }} {%- endmacro %}

{% macro changed_keys(relation, column, as_they_are=false) -%}
{%- set watched = trialhouse.name_of(relation) ~ '.' ~ column ~ ('.as_they_are' if as_they_are else '') -%}
{{ trialhouse.note('watched', watched) -}}
select cast(key_txt as {{ 'bigint' if column.endswith('_sk') else 'text' }}) as scope_key, tenant_sk, since_ts
from {{ trialhouse.queued_keys(trialhouse.quoted(trialhouse.name_of(this)), watched) }}
{%- endmacro %}


{#- A refresh puts the variable's value into the SQL as a literal, so that the planner knows it. -#}
{% macro variable(name, type, query=none) -%}
    {%- do trialhouse.add_step('variable', name, query) if query and trialhouse.extent() -%}
    cast(:'{{ name }}' as {{ type }})
{%- endmacro %}

{#- A work table's column `scope_key` as an array, which PostgreSQL pushes down into any view. -#}
{% macro work_list(name) -%}
    {{ trialhouse.variable(name ~ '_keys', 'bigint[]', "select coalesce(array_agg(distinct scope_key), '{}') from " ~ trialhouse.work(name)) }}
{%- endmacro %}

{#- With this, the planner can drop a scan that would find nothing. -#}
{% macro work_has_rows(name) -%}
    {{ trialhouse.variable(name ~ '_has_rows', 'boolean', 'select exists (select 1 from ' ~ trialhouse.work(name) ~ ' limit 1)') }}
{%- endmacro %}

{% macro this_run() -%} {{ trialhouse.variable('run', 'bigint') if trialhouse.extent() in ['whole', 'part'] else 'cast(0 as bigint)' }} {%- endmacro %}

{#- A build aside has one of its own. -#}
{% macro horizon() -%}
    {%- if trialhouse.extent() in ['whole', 'part'] -%}
        {{ graph[invocation_id].get('horizon') or trialhouse.variable('horizon', 'bigint') }}
    {%- else -%}
        {{ trialhouse.no_horizon() }}
    {%- endif -%}
{%- endmacro %}

{#- The time up to which snapshot rows count. Only a build aside sets one. -#}
{% macro known_at() -%} '{{ graph[invocation_id].get('known_at', 'infinity') if trialhouse.extent() else 'infinity' }}' {%- endmacro %}

{#- The horizon of this model's previous refresh. -#}
{% macro absorbed() -%} {{ trialhouse.variable('absorbed', 'bigint') }} {%- endmacro %}

{#- The deliveries that have lost a row to an erasure since then, as an array. -#}
{% macro amended() -%} {{ trialhouse.variable('amended', 'bigint[]') }} {%- endmacro %}


{#-
    Much of a history's SQL deals with cases that a first delivery does not have. This names the CTE
    `usual`, or a cheaper one with the same rows for as long as the query in the block finds none.
    That is asked for a whole table, and for a part too if the query reads a stage.
    PostgreSQL skips the CTEs that go unread.
-#}
{% macro shortcut(usual, cheaper) -%}
    {%- set obstacles = caller() if trialhouse.extent() -%}
    {#- With `exists`, the planner would bet on an early find, and lose when there is none. -#}
    {%- do trialhouse.add_step(
        'variable', usual ~ '_cte',
        "select case when count(*) > 0 then '" ~ usual ~ "' else '" ~ cheaper ~ "' end from (" ~ obstacles ~ ') as obstacles',
    ) if obstacles -%}
    {{ ':"' ~ usual ~ '_cte"' if obstacles and (trialhouse.extent() == 'whole' or trialhouse.work('') in obstacles) else usual }}
{%- endmacro %}

{#- `render_for` cuts the query at this mark. The work table also tells the planner how many rows there are. -#}
{% macro staged(expensive, name) -%}
{{ '\x00' ~ expensive ~ '\x00' if trialhouse.extent() }}, {{ name }} as not materialized (select * from {{ trialhouse.work(expensive) if trialhouse.extent() else expensive }})
{%- endmacro %}

{% macro before_refresh(sql) -%} {{ trialhouse.note('before', sql) }} {%- endmacro %}
{% macro after_refresh(sql) -%} {{ trialhouse.note('after', sql) }} {%- endmacro %}


{% macro name_of(relation) -%} {{ relation.schema }}.{{ relation.identifier }} {%- endmacro %}
