-- One row per tenant and code that its input carries and the seeds lack.
{{ config(unique_key=['cd', 'domain_cd', 'tenant_sk']) }}
{{ recompute_by('cd') }}

with used as (
    {% for e in entities() if e.codes %}
        {{ 'union all' if not loop.first }}
        {% for column, domain in e.codes.items() %}
            {{ 'union all' if not loop.first }}
            {{ unknown_codes(stream_of(e), column, domain) }}
        {% endfor %}
    {% endfor %}
)

select
    domain_cd,
    cd,
    tenant_sk,
    min(load_info_sk) as load_info_sk
from used
group by domain_cd, cd, tenant_sk
