{% macro seeded_codes(only=none) -%}
    {%- for domain, seed in trialhouse.setting('code_lists').items() if only in [none, domain] %}
    {{ 'union all' if not loop.first }}
    select '{{ domain }}' as domain_cd, cd, descr from {{ trialhouse.seed(seed) }} where cd is not null
    {%- endfor %}
{%- endmacro %}


{% macro is_unknown_code(code, domain) -%}
    {{ code }} not in (select cd from ({{ trialhouse.seeded_codes(domain) }}) as seeded)
{%- endmacro %}


{#- No index leads from a code to its rows, so a run looks only if an unknown code's rows changed. -#}
{% macro part_with_unknown_codes(streams, column, domain) -%}
{% call trialhouse.part_of(streams, trialhouse.part_name(streams, column)) %}
    {{ trialhouse.work_has_rows('scope') }} and {{ trialhouse.in_scope(column) }}
{% endcall %}
{% call trialhouse.work_table('scope') %}
    select * from ({{ trialhouse.changed_keys(streams, column, as_they_are=true) }}) as changed
    where {{ trialhouse.is_unknown_code('scope_key', domain) }}
{% endcall %}
{%- endmacro %}


{#- Two deliveries that speak of one instant can move a link to another row and change no version. -#}
{% macro restated_codes_scope(deliveries) -%}
{% set with_neighbours -%}
(
    select
        deliveries.*,
        max(last_ts) over (by_start rows between unbounded preceding and 1 preceding) as earlier_end_ts,
        lead(first_ts) over by_start as later_start_ts
    from {{ deliveries }} as deliveries
    inner join (
        select stream_sk, tenant_sk, min(first_ts) as since_ts from ({{ trialhouse.new_deliveries(deliveries) }}) as news
        group by stream_sk, tenant_sk
    ) as streams on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'deliveries', 'streams') }}
    where deliveries.last_ts >= streams.since_ts
    window by_start as (partition by deliveries.stream_sk, deliveries.tenant_sk order by first_ts)
) as with_neighbours
{%- endset %}
{{ trialhouse.in_work_tables(deliveries) }}
{% call trialhouse.work_table('scope') %}
    select value_txt as scope_key, tenant_sk, timestamp '-infinity' as since_ts from {{ this }}
    where tenant_sk in (
        select tenant_sk from ({{ trialhouse.new_deliveries(with_neighbours) }}) as moved
        where earlier_end_ts >= first_ts or later_start_ts <= last_ts
    )
{% endcall %}
{%- endmacro %}


{% macro unknown_codes(streams, column, domain) -%}
select cast('{{ domain }}' as text) as domain_cd, {{ column }} as cd, tenant_sk, load_info_sk
from {{ trialhouse.part_with_unknown_codes(streams, column, domain) }} as streams
where {{ trialhouse.is_unknown_code(column, domain) }}
{%- endmacro %}
