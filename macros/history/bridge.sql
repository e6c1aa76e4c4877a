{% macro overlap() -%}
    {%- for other in varargs[:-1] -%}
        {{ '\n            and ' if not loop.first }}{{ other }}.valid_from_ts < {{ trialhouse.end_of(varargs[-1]) }}
            and {{ varargs[-1] }}.valid_from_ts < {{ trialhouse.end_of(other) }}
    {%- endfor -%}
{%- endmacro %}


{#- Each row of a bridge stands by itself, so the cut need not go back any further than the change. -#}
{% macro recompute_as_bridge(name) -%}
{%- set e = trialhouse.entity(name) %}
{%- set link, codes, ends = ref(name), ref('code'), {} %}
{%- for sk, parts in e.ends.items() %}
    {%- do ends.setdefault(parts[0], []).append(sk) %}
    {%- do trialhouse.index_on_versions(sk) %}
{%- endfor %}

{%- call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(link, e.lead) }} {% endcall %}
{%- call trialhouse.work_table('codes') %} {{ trialhouse.changed_keys(codes, 'code_sk', as_they_are=true) }} {% endcall %}
{%- do trialhouse.in_work_tables(codes) %}

{%- call trialhouse.earliest_times('cuts') %}
    select scope_key, tenant_sk, since_ts from {{ trialhouse.work('scope') }}
    {% for sk, parts in e.ends.items() %}
    union all
    select {{ e.lead }}, tenant_sk, since_ts from ({{ trialhouse.versions_since('moved_' ~ parts[0], link, sk) }}) as moved
    {% endfor %}
    union all
    select {{ e.lead }}, tenant_sk, timestamp '-infinity' from {{ link }}
    where
        {{ trialhouse.work_has_rows('codes') }}
        and array[{% for column in e.codes %}{{ trialhouse.stored_as(e, column) }}{{ ', ' if not loop.last }}{% endfor %}]::bigint[] && {{ trialhouse.work_list('codes') }}
{% endcall %}

{%- call trialhouse.work_table('stale') %} {{ trialhouse.versions_since('cuts', this, e.lead) }} {% endcall %}
{%- call trialhouse.work_table('link') %} {{ trialhouse.versions_since('cuts', link, e.lead) }} {% endcall %}
{%- do trialhouse.read_from('link', link) %}

{%- for thing, sks in ends.items() %}
    {%- set dimension = ref(thing ~ '_dimension') %}
    {%- call trialhouse.earliest_times('moved_' ~ thing) %} {{ trialhouse.changed_keys(dimension, thing ~ '_sk') }} {% endcall %}
    {%- call trialhouse.earliest_times('cuts_' ~ thing) %}
        {% for sk in sks %}{{ 'union all' if not loop.first }} select {{ sk }} as scope_key, tenant_sk, since_ts from {{ trialhouse.work('link') }} {% endfor %}
    {% endcall %}
    {%- call trialhouse.work_table(thing) %} {{ trialhouse.versions_since('cuts_' ~ thing, dimension, thing ~ '_sk') }} {% endcall %}
    {%- do trialhouse.read_from(thing, dimension, times=sks | length) %}
{%- endfor %}

{%- call trialhouse.keep_rows() %}
    inner join {{ trialhouse.work('cuts') }} as cuts on {{ trialhouse.lasts_until('cuts', 'found', e.lead) }}
{% endcall %}
{%- endmacro %}
