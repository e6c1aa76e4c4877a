{% snapshot activity_activity_snapshot %}
    {{ live_changes(
        'activity_activity',
        source('live', 'activity_activity') if uses('live'),
    ) }}
{% endsnapshot %}
