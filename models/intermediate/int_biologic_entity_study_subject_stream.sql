-- One row per version of a link from a person or animal to a subject in one stream.
{{ stream_history(
    'biologic_entity_study_subject',
    live=ref_if_used('stg_live__biologic_entity_study_subject'),
    delivered=[
        ref_if_used('stg_feed__biologic_entity_study_subject'),
        ref_if_used('stg_sdtm__biologic_entity_study_subject'),
    ],
) }}
