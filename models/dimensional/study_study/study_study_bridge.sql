-- One row per period in which a link and a version of each of its two ends all hold.
with periods as (
    {{ overlap_with_dimensions(
        'study_study',
        link=ref('study_study'),
        dimensions={
            'study': ref('study_dimension'),
            'related_study': ref('study_dimension'),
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
    periods.study_dk,
    periods.related_study_dk,
    periods.study_sk,
    periods.related_study_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.current_ind,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
