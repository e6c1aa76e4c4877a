-- One row per version of a link from a person or animal to a subject, over all streams.
-- depends_on: {{ ref('biologic_entity') }}, {{ ref('study_subject') }}
with {{ merge_streams(
    'biologic_entity_study_subject',
    ref('int_biologic_entity_study_subject_stream'),
) }}

select
    biologic_entity_sk,
    study_subject_sk,
    relationship_type_code_sk,
    {{ history_columns() }}
from versions
