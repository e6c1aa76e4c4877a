-- One row per version of a resource's support of a study, under a protocol, at a site.
-- depends_on: {{ ref('study') }}, {{ ref('study_site') }}
-- depends_on: {{ ref('trial_resource') }}, {{ ref('study_protocol') }}
with {{ merge_streams('study_resource', ref('int_study_resource_stream')) }}

select
    study_site_sk,
    study_sk,
    trial_resource_sk,
    study_protocol_sk,
    relationship_type_code_sk,
    primary_ind,
    cast(inactive_comment_txt as varchar(1024)) as inactive_comment_txt,
    {{ history_columns() }}
from versions
