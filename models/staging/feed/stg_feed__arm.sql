{{ stage_feed(
    'arm',
    source('feed', 'arm') if uses('feed'),
) }}
