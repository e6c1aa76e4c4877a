-- One row per version of a link from an arm to its protocol, over all streams.
-- depends_on: {{ ref('arm') }}, {{ ref('study_protocol') }}
with {{ merge_streams('arm_study_protocol', ref('int_arm_study_protocol_stream')) }}

select
    arm_sk,
    study_protocol_sk,
    relationship_type_code_sk,
    {{ history_columns() }}
from versions
