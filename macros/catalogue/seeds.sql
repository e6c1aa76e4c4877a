{#-
    A host's seed adds to one of ours, by `trialhouse_seeds`. A model in models/staging/seed/ then holds the rows
    of both, so that no lasting view depends on the host's table.
-#}
{% macro seed(name) %}
    {% do return(ref('stg_seed__' ~ name if name in trialhouse.host_seeds() else name)) %}
{% endmacro %}


{% macro host_seeds() %}
    {% set named = trialhouse.host_setting('trialhouse_seeds') %}
    {% do return(named if named is mapping else {}) %}
{% endmacro %}


{#- For each seed, the columns of its key, and the macro through which its readers compare each. -#}
{% macro seed_keys() %}
    {% do return({
        'checkpoint': {'cd': none},
        'dataset_key': {'applies_to_nm': trialhouse.in_capitals},
        'finding_kind': {'cd': none},
        'join_type': {'cd': none},
        'relationship_type': {'cd': none},
        'safe_when_blinded': {'kind_cd': trialhouse.in_capitals, 'name_txt': trialhouse.in_capitals},
        'source': {'cd': none},
        'status_term': {'variable_cd': trialhouse.in_capitals, 'term_txt': trialhouse.as_words},
    }) %}
{% endmacro %}


{% macro check_host_seeds() %}
    {% set named = trialhouse.host_setting('trialhouse_seeds') %}
    {% set problems = [] if named is none or named is mapping else ['It must give a seed of yours for each of ours, as in {relationship_type: my_types}.'] %}
    {% for name, theirs in trialhouse.host_seeds().items() %}
        {% if name not in trialhouse.seed_keys() %}
            {% do problems.append('`' ~ name ~ '` is none of ' ~ trialhouse.seed_keys() | join(', ')) %}
        {% elif theirs is not string or not theirs %}
            {% do problems.append(name ~ ' needs the name of one seed of yours') %}
        {% endif %}
    {% endfor %}
    {% if problems %}
        {% do exceptions.raise_compiler_error('Correct the var trialhouse_seeds.' ~ trialhouse.some_lines(problems, 20)) %}
    {% endif %}
{% endmacro %}


{#- The host's rows are read as JSON, since dbt guesses the types of their columns, and they may lack some. -#}
{% macro merge_seeds(name) %}
{%- set host_seed = trialhouse.host_seeds().get(name) %}
{{- config(enabled=host_seed is string and host_seed != '', materialized='maintained', unique_key='key_txt') }}
{%- if host_seed is string and host_seed %}
{%- set staging, key = trialhouse.schemas().staging, trialhouse.seed_keys()[name] %}
{%- set types = trialhouse.seed_columns(name, host_seed) if execute else {} %}
{%- set key_txt %}
    concat_ws(' / '{% for column, compared in key.items() %}, {{ compared(column) if compared else column }}{% endfor %})
{%- endset %}
with ours as (
    select distinct on (1) {{ key_txt }} as key_txt, {{ trialhouse.listed(types) }}
    from {{ ref('trialhouse', name) }}
    order by 1, cast(row({{ trialhouse.listed(types) }}) as text) collate "C"
),

sent as (
    select distinct to_jsonb(seed_row.*) as fields from {{ ref(project_name, host_seed) }} as seed_row
),

typed as (
    select
        {% for column, type in types.items() -%}
        {{ trialhouse.typed(staging ~ ".to_text(fields -> '" ~ column ~ "')", type) }} as {{ column }},
        {% endfor -%}
        {{ staging }}.to_text(fields -> 'removed') as removed,
        fields
    from sent
),

theirs as (
    select *, {{ key_txt }} as key_txt, {{ staging }}.to_indicator(removed) = 1 as is_removed from typed
),

-- A slip here could leave a dataset open to blinded roles, so each stops the run.
judged as (
    select
        *,
        case
            when fields - '{ {{- types | join(",") -}} ,removed,comment}'::text[] <> '{}'
                then 'has a column that is none of {{ types | join(", ") }}, removed, comment'
            {%- for column, type in types.items() %}
            {%- if column in key %}
            when {{ column }} is null then 'has no {{ column }}'
            {%- endif %}
            {%- if type == 'text' %}
            when jsonb_typeof(fields -> '{{ column }}') in ('number', 'boolean') then 'has a {{ column }} that dbt did not read as text. Set its column_types'
            {%- else %}
            when {{ column }} is null and fields ->> '{{ column }}' is not null then 'has a {{ column }} that is no {{ type }}'
            {%- endif %}
            {%- endfor %}
            when removed is not null and is_removed is null then 'must have true, false or nothing as `removed`'
            when count(*) over (partition by key_txt) > 1 then 'has the same key as another'
            when is_removed and key_txt not in (select key_txt from ours) then 'removes nothing, since the seed {{ name }} has no such row'
            {%- if name in ['source', 'finding_kind'] %}
            when is_removed then 'removes a code that the models write'
            {%- endif %}
        end as problem
    from theirs
)

select
    coalesce(judged.key_txt, ours.key_txt) as key_txt
    {%- for column in types %},
    case when judged.fields ? '{{ column }}' then judged.{{ column }} else ours.{{ column }} end as {{ column }}
    {%- endfor %}
from ours
full join judged on ours.key_txt = judged.key_txt
where case
    when judged.problem is not null
        then {{ staging }}.stop_with(concat('In the seed {{ host_seed }}, the row ', judged.fields, ' ', judged.problem, '. Correct it, and run `dbt build`.'))
    else judged.is_removed is not true
end
{% set claims = trialhouse.claim_seeded_codes(name) | trim %}
{{ trialhouse.after_refresh(trialhouse.without_database(claims)) if claims }}
{%- endif %}
{% endmacro %}


{#- Our seed's columns, with their types. -#}
{% macro seed_columns(name, host_seed) %}
    {% if ['seed', project_name, host_seed] | join('.') not in graph.nodes %}
        {% do exceptions.raise_compiler_error('trialhouse_seeds names ' ~ host_seed ~ ', which is no seed of the project ' ~ project_name ~ '.') %}
    {% endif %}
    {% do return(graph.nodes['seed.trialhouse.' ~ name].config.column_types) %}
{% endmacro %}
