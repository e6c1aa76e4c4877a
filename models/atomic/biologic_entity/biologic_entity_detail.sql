-- One row per version of each person or animal, over all streams.
{{ detail(
    'biologic_entity',
    ref('int_biologic_entity_stream'),
) }}
