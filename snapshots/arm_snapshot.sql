{% snapshot arm_snapshot %}
    {{ live_changes(
        'arm',
        source('live', 'arm') if uses('live'),
    ) }}
{% endsnapshot %}
