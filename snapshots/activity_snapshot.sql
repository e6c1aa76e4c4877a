{% snapshot activity_snapshot %}
    {{ live_changes(
        'activity',
        source('live', 'activity') if uses('live'),
    ) }}
{% endsnapshot %}
