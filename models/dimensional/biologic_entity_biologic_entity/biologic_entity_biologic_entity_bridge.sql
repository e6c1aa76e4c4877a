-- One row per period in which a link and a version of each of its two ends all hold.
with periods as (
    {{ overlap_with_dimensions(
        'biologic_entity_biologic_entity',
        link=ref('biologic_entity_biologic_entity'),
        dimensions={
            'biologic_entity': ref('biologic_entity_dimension'),
            'related_biologic_entity': ref('biologic_entity_dimension'),
        },
        codes=ref('code'),
    ) }}
),

codes as not materialized (
    select
        code_sk,
        cd,
        descr
    from {{ ref('code') }}
)

select
    periods.biologic_entity_dk,
    periods.related_biologic_entity_dk,
    periods.biologic_entity_sk,
    periods.related_biologic_entity_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.current_ind,
    periods.relationship_txt,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
