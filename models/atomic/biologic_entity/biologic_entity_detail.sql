-- One row per version of each person or animal, over all streams.
-- depends_on: {{ ref('biologic_entity') }}
{{ detail(
    'biologic_entity',
    ref('int_biologic_entity_stream'),
) }}
