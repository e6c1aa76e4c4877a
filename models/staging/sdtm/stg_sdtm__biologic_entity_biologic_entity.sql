-- One row per delivery of RELSUB, pair of people and kind of kinship. SREL says what USUBJID is to
-- RSUBJID. Less its qualifiers, `MOTHER, BIOLOGICAL` is the seed's MOTHER_OF.
{% set qualifiers = [
    'BIOLOGICAL', 'NATURAL', 'ADOPTIVE', 'ADOPTED', 'FOSTER', 'STEP', 'FULL', 'HALF', 'MATERNAL',
    'PATERNAL', 'IDENTICAL', 'FRATERNAL', 'MONOZYGOTIC', 'DIZYGOTIC', 'UNKNOWN', 'ZYGOSITY', 'OF',
] %}
with sent as (
    select
        *,
        regexp_replace(
            upper(left(srel, 200) collate "C"), '\m({{ qualifiers | join("|") }})\M|[^A-Z]', '', 'g'
        ) collate "default" as noun_txt,
        -- RSUBJID may name a pool, which then has rows of its own.
        array_agg(poolid) filter (where poolid is not null)
            over (partition by tenant_sk, load_info_sk) as pool_ids
    from {{ landed(source('sdtm', 'relsub')) }}
),

kin as (
    select
        sent.tenant_sk,
        sent.load_info_sk,
        {{ person_id('usubjid') }} as biologic_entity_id,
        {{ person_id('rsubjid') }} as related_biologic_entity_id,
        coalesce(codes.cd, 'RELATED_TO') as relationship_type_cd,
        {{ bytewise('left(sent.srel, 1000)') }} as srel
    from sent
    left join {{ seed('relationship_type') }} as codes
        on sent.noun_txt || '_OF' = codes.cd and codes.cd <> 'EXTENSION_OF'
    where sent.usubjid <> sent.rsubjid and sent.rsubjid <> all(coalesce(sent.pool_ids, '{}'))
)

select
    tenant_sk,
    load_info_sk,
    biologic_entity_id,
    related_biologic_entity_id,
    relationship_type_cd,
    string_agg(distinct srel, '; ' order by srel) collate "default" as relationship_txt
from kin
group by
    tenant_sk, load_info_sk, biologic_entity_id, related_biologic_entity_id, relationship_type_cd
