{#-
    A model's SQL defines its whole table, and runs as it stands. What a materialization should know
    besides is written into it as directives, by the macros here. parser.sql reads them.
-#}

{#-
    A small table that an incremental run fills before the model's query. Blocks of one name are
    united. The one named `stale` holds the rows of the model's own table that the query replaces.
-#}
{% macro work_table(name) -%} {{ trialhouse.block_directive('work_table', name, caller()) }} {%- endmacro %}

{#- SQL that only an incremental run has. -#}
{% macro if_incremental() -%} {{ trialhouse.block_directive('if_incremental', '', caller()) }} {%- endmacro %}

{% macro index_on(expression, where=none) -%} {{ trialhouse.block_directive('index', '', expression ~ (' where ' ~ where if where else '')) }} {%- endmacro %}

{#- DDL that a view needs before it can be made. -#}
{% macro helper_function() -%} {{ trialhouse.block_directive('function', '', caller()) }} {%- endmacro %}

{#-
    Much of a history's SQL deals with cases that a first delivery does not have. This names the CTE
    `usual`, and a cheaper one with the same rows for as long as the query in the block finds none.
    A run that fills an empty table asks that query first, and so does any run if the query reads a `stage`.
    PostgreSQL skips the CTEs that go unread.
-#}
{% macro shortcut(usual, cheaper) -%} {{ trialhouse.block_directive('shortcut', cheaper, caller()) }} {{ usual }} {%- endmacro %}

{#-
    Stands after the CTE `dear`, and adds the CTE `name` with the same rows. A run works them out first, into a
    work table: that happens once, on several cores, and tells the planner how many they are.
-#}
{% macro staged(dear, name) -%}
{{ trialhouse.block_directive('staged', '', dear) }}, {{ name }} as not materialized (select * from /*@stage {{ dear }}*/ {{ dear }})
{%- endmacro %}


{#- `relation`, with the promise that no change to it alters a row that this model already has. -#}
{% macro constant(relation) -%} /*@constant {{ trialhouse.name_of(relation) }}*/ {{ relation }} {%- endmacro %}

{#- Says that the model's own work tables find the rows that a change to `relation` alters. -#}
{% macro in_work_tables(relation) -%} {{ trialhouse.block_directive('in_work_tables', '', trialhouse.name_of(relation)) }} {%- endmacro %}

{#- `relation`, or in an incremental run the work table that holds its part. -#}
{% macro work_or(name, relation) -%} /*@work {{ name }}*/ {{ relation }} {%- endmacro %}

{#- `relation`, or in an incremental run its rows that meet the condition in the block. -#}
{% macro part_of(relation, name) -%}
{% set condition = caller() -%}
{{ trialhouse.work_or(name, relation) }}
{% call trialhouse.work_table(name) %} select * from {{ relation }} where {{ condition | trim }} {% endcall %}
{%- endmacro %}


{#- The number of the run, and the number below which deliveries and withdrawals count. -#}
{% macro this_run() -%} cast(/*@value run*/ 0 as bigint) {%- endmacro %}
{% macro horizon() -%} /*@value horizon*/ 9223372036854775807 {%- endmacro %}

{#- The time up to which snapshot rows count. Only a build aside sets one. -#}
{% macro known_at() -%} /*@value known_at*/ 'infinity' {%- endmacro %}


{#- The rest mean something only inside `work_table` and `if_incremental`. -#}
{% macro work(name) -%} @work({{ name }}) {%- endmacro %}

{#- For the query of a `shortcut`: the rows of a CTE that is `staged` before it. -#}
{% macro stage(dear) -%} @stage({{ dear }}) {%- endmacro %}

{#- A work table's column `scope_key` as an array literal, which PostgreSQL pushes down into any view. -#}
{% macro work_list(name) -%} @list({{ name }}) {%- endmacro %}

{#- `true` or `false`, so that the planner can drop a scan that would find nothing. -#}
{% macro work_has_rows(name) -%} @has_rows({{ name }}) {%- endmacro %}

{#- The horizon of this model's previous run. -#}
{% macro absorbed() -%} @value(absorbed) {%- endmacro %}

{#- The deliveries that have lost a row to an erasure since then, as an array. -#}
{% macro amended() -%} @value(amended) {%- endmacro %}

{#- The landing tables that this model reads, as an array. -#}
{% macro landing_tables() -%} @value(landing_tables) {%- endmacro %}

{#-
    The values of `column` in the rows that `relation` wrote or deleted since this model last ran, with
    the earliest start of those rows. A NULL value, or a table without tenants, makes the model recompute
    all, unless it takes the values `as_they_are`: without the NULLs, and with 0 for a missing tenant.
-#}
{% macro changed_keys(relation, column, as_they_are=false) -%}
select cast(key_txt as {{ 'bigint' if column.endswith('_sk') else 'text' }}) as scope_key, tenant_sk, since_ts
from @changes({{ trialhouse.name_of(relation) }}.{{ column }}{{ '.as_they_are' if as_they_are }})
{%- endmacro %}


{% macro name_of(relation) -%} {{ relation.schema }}.{{ relation.identifier }} {%- endmacro %}
