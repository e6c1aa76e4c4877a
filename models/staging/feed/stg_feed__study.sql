{{ stage_feed(
    'study',
    source('feed', 'study'),
) }}
