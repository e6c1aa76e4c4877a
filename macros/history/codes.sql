{#- The codes that a link may carry, as (domain_cd, cd, descr). -#}
{% macro seeded_codes() -%}
    select 'relationship_type' as domain_cd, cd, descr from {{ ref('relationship_type') }} where cd is not null
    union all
    select 'join', cd, descr from {{ ref('join_type') }} where cd is not null
    union all
    select 'checkpoint', cd, descr from {{ ref('checkpoint') }} where cd is not null
{%- endmacro %}


{#-
    Rule 10: the codes in `column` of a link's stream history that the seeds lack.
    No index leads from a code to its rows, so a run looks only if an unknown code's rows changed.
-#}
{% macro unknown_codes(streams, column) -%}
{%- set domain = column[:-3] %}
{%- set is_unknown = "not in (select cd from (" ~ trialhouse.seeded_codes() ~ ") as seeded where domain_cd = '" ~ domain ~ "')" %}
{% call trialhouse.work_table('scope') %}
    select * from ({{ trialhouse.changed_keys(streams, column) }}) as changed where scope_key {{ is_unknown }}
{% endcall %}
select cast('{{ domain }}' as text) as domain_cd, {{ column }} as cd, tenant_sk, load_info_sk
from {% call trialhouse.part_of(streams, trialhouse.part_name(streams, column)) %}
    {{ trialhouse.work_has_rows('scope') }} and {{ trialhouse.in_scope(column) }}
{% endcall %} as streams
where {{ column }} {{ is_unknown }}
{%- endmacro %}
