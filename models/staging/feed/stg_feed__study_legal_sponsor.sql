{{ stage_feed(
    'study_legal_sponsor',
    source('feed', 'study_legal_sponsor') if uses('feed'),
) }}
