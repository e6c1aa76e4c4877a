-- One row per version of a link from a resource to a study in one stream.
{{ index_on('study_id') }}
{{ stream_history(
    'study_resource',
    live=ref('stg_live__study_resource'),
    delivered=[
        ref('stg_feed__study_resource'),
        ref('stg_ctgov__study_resource'),
    ],
) }}
