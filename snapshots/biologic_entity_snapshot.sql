{% snapshot biologic_entity_snapshot %}
    {{ live_changes(
        'biologic_entity',
        source('live', 'biologic_entity') if uses('live'),
    ) }}
{% endsnapshot %}
