{#-
    A code's key has 31 bits, and all tenants share the codes, so two can collide. The first to come
    claims the key. The loader refuses the second, and in a live table it is a finding.
-#}
{% macro code_claims_ddl() %}
create table if not exists {{ trialhouse.schemas().ledger }}.code_claim (
    code_sk integer primary key,
    domain_cd text not null,
    cd text not null
);
{% endmacro %}


{#- `codes` is a query for domain_cd and cd. All claim in the order of the keys, so none deadlock. -#}
{% macro claim_codes(codes, overrule=false) %}
    {%- set names = trialhouse.schemas() %}
    insert into {{ names.ledger }}.code_claim as held
    select distinct on (1) {{ names.staging }}.code_key(domain_cd, cd), domain_cd, cd
    from (select distinct domain_cd, left(cd, 80) as cd from ({{ codes }}) as sent where cd is not null offset 0) as codes
    order by 1, cd collate "C"
    on conflict (code_sk) do {% if overrule -%}
    update set domain_cd = excluded.domain_cd, cd = excluded.cd where (held.domain_cd, held.cd) <> (excluded.domain_cd, excluded.cd)
    {%- else %}nothing{% endif %}
{% endmacro %}


{#- A seed's last hook, and the last step of the model that merges the seed `name` with a host's. -#}
{% macro claim_seeded_codes(name=none) %}
    {% if execute and not trialhouse.schemas().aside %}
        {% for domain, seed in trialhouse.setting('code_lists').items() if seed == (name or model.name) %}
            {{ trialhouse.claim_codes("select '" ~ domain ~ "' as domain_cd, cd from " ~ this, overrule=true) }}
        {% endfor %}
    {% endif %}
{% endmacro %}
