-- One row per period in which a link, a person's version and a subject's version all hold.
with periods as (
    {{ overlap_with_dimensions(
        'biologic_entity_study_subject',
        link=ref('biologic_entity_study_subject'),
        dimensions={
            'biologic_entity': ref('biologic_entity_dimension'),
            'study_subject': ref('study_subject_dimension'),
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
    periods.study_subject_dk,
    periods.biologic_entity_sk,
    periods.study_subject_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.current_ind,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
