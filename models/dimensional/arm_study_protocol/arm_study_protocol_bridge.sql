-- One row per period in which a link, an arm's version and a protocol's version all hold.
with periods as (
    {{ overlap_with_dimensions(
        'arm_study_protocol',
        link=ref('arm_study_protocol'),
        dimensions={
            'arm': ref('arm_dimension'),
            'study_protocol': ref('study_protocol_dimension'),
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
    periods.arm_dk,
    periods.study_protocol_dk,
    periods.arm_sk,
    periods.study_protocol_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.current_ind,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
