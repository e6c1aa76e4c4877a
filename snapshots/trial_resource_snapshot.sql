{% snapshot trial_resource_snapshot %}
    {{ live_changes(
        'trial_resource',
        source('live', 'trial_resource') if uses('live'),
    ) }}
{% endsnapshot %}
