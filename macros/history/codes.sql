{#- The codes of the seeds, as (domain_cd, cd, descr): those of all lists, or of one. -#}
{% macro seeded_codes(only=none) -%}
    {%- for domain, seed in trialhouse.setting('code_lists').items() if only in [none, domain] %}
    {{ 'union all' if not loop.first }}
    select '{{ domain }}' as domain_cd, cd, descr from {{ ref(seed) }} where cd is not null
    {%- endfor %}
{%- endmacro %}


{#-
    Rule 10: the rows of a stream history whose code in `column` the seeds lack.
    No index leads from a code to its rows, so a run looks only if an unknown code's rows changed.
-#}
{% macro with_unknown_code(streams, column, domain) -%}
{%- set is_unknown = "not in (select cd from (" ~ trialhouse.seeded_codes(domain) ~ ") as seeded)" %}
select *
from {% call trialhouse.part_of(streams, trialhouse.part_name(streams, column)) %}
    {{ trialhouse.work_has_rows('scope') }} and {{ trialhouse.in_scope(column) }}
{% endcall %} as streams
where {{ column }} {{ is_unknown }}
{% call trialhouse.work_table('scope') %}
    select * from ({{ trialhouse.changed_keys(streams, column, as_they_are=true) }}) as changed where scope_key {{ is_unknown }}
{% endcall %}
{%- endmacro %}


{#- Their codes alone. -#}
{% macro unknown_codes(streams, column, domain=none) -%}
{%- set domain = domain or column[:-3] %}
select cast('{{ domain }}' as text) as domain_cd, {{ column }} as cd, tenant_sk, load_info_sk
from ({{ trialhouse.with_unknown_code(streams, column, domain) }}) as unknown_rows
{%- endmacro %}
