{#- C70793 is the code both of the sponsor's role and of its type of organisation.
    C215669 is a co-sponsor, and C215670 a local one. -#}

{% macro usdm_sponsor_ids(version, alias, co_sponsors=false) -%}
    {%- set others = ' || @.code.code == "C215669" || @.code.code == "C215670" || @.code.decode like_regex "(co.?|local.*)sponsor$" flag "i"' -%}
    {{ trialhouse.json_texts(version, 'roles ? (@.code.code == "C70793"' ~ (others if co_sponsors else '') ~ ').organizationIds', alias) }}
{%- endmacro %}


{% macro usdm_identifiers(version) -%}
    select
        identifier.seq,
        given.txt,
        issuer.body as issuer,
        issuer_type.cd as issuer_type_cd,
        coalesce(
            (
                select min(holder.seq)
                from {{ trialhouse.usdm_sponsor_ids(version, 'holder') }}
                where holder.txt = {{ trialhouse.json_text('identifier.body', 'scopeId') }}
            ),
            case when issuer_type.cd = 'C70793' then 2147483647 end
        ) as sponsor_rank
    from {{ trialhouse.json_objects(version, 'studyIdentifiers', 'identifier') }}
    cross join lateral coalesce(
        {{ trialhouse.json_text('identifier.body', 'text') }}, {{ trialhouse.json_text('identifier.body', 'studyIdentifier') }}
    ) as given (txt)
    cross join lateral coalesce(
        {{ trialhouse.usdm_target('identifier.body', 'scopeId', version, 'organizations') }},
        identifier.body -> 'studyIdentifierScope'
    ) as issuer (body)
    cross join lateral coalesce(
        {{ trialhouse.json_text('issuer.body', 'type.code') }}, {{ trialhouse.json_text('issuer.body', 'organizationType.code') }}
    ) as issuer_type (cd)
    where given.txt is not null
{%- endmacro %}
