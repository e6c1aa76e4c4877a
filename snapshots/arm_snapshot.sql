{% snapshot arm_snapshot %}
    {{ live_changes(
        'arm',
        source('live', 'arm'),
    ) }}
{% endsnapshot %}
