-- One row per period in which a link and one version of each of its four ends all hold.
with periods as (
    {{ overlap_with_dimensions(
        'study_resource',
        link=ref('study_resource'),
        dimensions={
            'study_site': ref('study_site_dimension'),
            'study': ref('study_dimension'),
            'trial_resource': ref('trial_resource_dimension'),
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
    periods.study_site_dk,
    periods.study_dk,
    periods.trial_resource_dk,
    periods.study_protocol_dk,
    periods.study_site_sk,
    periods.study_sk,
    periods.trial_resource_sk,
    periods.study_protocol_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.primary_ind,
    periods.inactive_comment_txt,
    periods.current_ind,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
