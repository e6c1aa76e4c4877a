{{ stage_feed(
    'arm',
    source('feed', 'arm'),
) }}
