{% macro anchor(name, also_named_by=[]) %}
{%- set e = trialhouse.entity(name) %}
{%- set inputs = [] %}
{%- for other, sk, columns in trialhouse.mentions_of(e.thing) %}
    {%- do inputs.append((trialhouse.stream_of(other), sk, columns)) %}
{%- endfor %}
{%- for table in also_named_by if table %}{% do inputs.append((table, e.lead, e.key)) %}{% endfor %}
{%- set origin = (['blinded_ind'] if also_named_by else []) + ['load_info_sk'] %}
with named as (
    {%- for streams, sk, parts in inputs %}
    {{ 'union all' if not loop.first }}
    select
        {{ sk }} as {{ e.lead }},
        {% for column, part in zip(e.key, parts) %}{{ part }} as {{ column }}, {% endfor %}
        tenant_sk,
        {{ ('' if streams in also_named_by else '0 as ') ~ 'blinded_ind,' if also_named_by }}
        load_info_sk
    from {{ trialhouse.recent_part(streams, sk) }} as streams
    {%- endfor %}
    {% call trialhouse.if_incremental() %}
    union all
    select {{ e.lead }}, {{ trialhouse.listed(e.key) }}, tenant_sk, {{ trialhouse.listed(origin) }} from {{ trialhouse.work('upheld') }}
    {% endcall %}
),

{{ trialhouse.one_row_per_key(e, 'named', origin) }}

{{ trialhouse.wait_for(ref('tenant')) }}
{{ trialhouse.anchor_scope(e, inputs, also_named_by) }}
{% if 'study_id' in e.key %}{{ trialhouse.index_on('study_id, tenant_sk') }}{% endif %}
{% if e.key[-1] not in ['study_id'] + e.blank %}{{ trialhouse.index_on(e.key[-1] ~ ', tenant_sk') }}{% endif %}
{% endmacro %}


{#- While a version still names the anchor's delivery, the anchor stands in for all that did not change. -#}
{% macro anchor_scope(e, inputs, also_named_by) %}
{{ trialhouse.recompute_by(e.lead) }}

{% for streams, sk, _ in inputs %}
{% call trialhouse.work_table('upheld') %}
    select * from {{ trialhouse.work('stale') }} as held
    where exists (
        select 1 from {{ streams }} as streams
        where held.{{ e.lead }} = streams.{{ sk }} and {{ trialhouse.same(['tenant_sk', 'load_info_sk'] + (['blinded_ind'] if streams in also_named_by else []), 'held', 'streams') }}
    )
{% endcall %}
{% endfor %}

{% call trialhouse.earliest_times('cuts') %}
    select scope.scope_key, scope.tenant_sk, case when upheld.tenant_sk is null then '-infinity' else scope.since_ts end as since_ts
    from {{ trialhouse.work('scope') }} as scope
    left join {{ trialhouse.work('upheld') }} as upheld on scope.scope_key = upheld.{{ e.lead }} and scope.tenant_sk = upheld.tenant_sk
{% endcall %}
{% endmacro %}


{% macro one_row_per_key(e, named, origin=['load_info_sk']) -%}
distinct_keys as (
    select distinct on ({{ e.lead }}, tenant_sk, {{ trialhouse.listed(e.key) }}) {{ e.lead }}, {{ trialhouse.listed(e.key) }}, tenant_sk, {{ trialhouse.listed(origin) }}
    from {{ named }}
    order by {{ e.lead }}, tenant_sk, {{ trialhouse.listed(e.key + origin) }}
),

compared as (
    select *, lag(row({{ trialhouse.listed(e.key) }})) over (partition by {{ e.lead }}, tenant_sk) as other_key
    from distinct_keys
)

select {{ e.lead }}, {{ trialhouse.listed(e.key) }}, tenant_sk, {{ trialhouse.listed(origin) }}
from compared
where case
    when other_key is null then true
    else {{ trialhouse.schemas().staging }}.stop_on_collision('{{ e.thing }}', cast(other_key as text), cast(row({{ trialhouse.listed(e.key) }}) as text))
end
{%- endmacro %}
