-- One row per version of a link from one person to another in one stream.
{{ stream_history(
    'biologic_entity_biologic_entity',
    live=ref_if_used('stg_live__biologic_entity_biologic_entity'),
    delivered=[
        ref_if_used('stg_feed__biologic_entity_biologic_entity'),
        ref_if_used('stg_sdtm__biologic_entity_biologic_entity'),
    ],
) }}
