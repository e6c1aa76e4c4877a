{{ stage_live(
    'study',
    snapshot_of('study'),
) }}
