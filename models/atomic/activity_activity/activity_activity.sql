-- One row per version of a link from a parent activity to a child, over all streams.
-- depends_on: {{ ref('activity') }}, {{ ref('defined_observation_result') }}
{% set staging = schemas().staging %}
with {{ merge_streams('activity_activity', ref('int_activity_activity_stream')) }}

select
    parent_activity_sk,
    child_activity_sk,
    relationship_type_code_sk,
    defined_observation_result_sk,
    {{ staging }}.code_key('checkpoint', checkpoint_cd) as checkpoint_code_sk,
    completion_required_ind,
    cast(defined_criterion_group_descr as varchar(250)) as defined_criterion_group_descr,
    {{ staging }}.code_key('join', join_cd) as join_code_sk,
    pause_qty,
    priority_seq,
    {{ history_columns() }}
from versions
