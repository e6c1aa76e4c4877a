-- One row per version of a link from one person to another, over all streams.
{{ detail(
    'biologic_entity_biologic_entity',
    ref('int_biologic_entity_biologic_entity_stream'),
) }}
