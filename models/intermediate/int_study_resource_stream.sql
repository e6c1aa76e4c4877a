-- One row per version of a link from a resource to a study in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study_resource',
    live=ref_if_used('stg_live__study_resource'),
    delivered=[
        ref_if_used('stg_feed__study_resource'),
        ref_if_used('stg_ctgov__study_resource'),
    ],
) }}
