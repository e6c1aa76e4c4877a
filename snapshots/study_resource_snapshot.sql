{% snapshot study_resource_snapshot %}
    {{ live_changes(
        'study_resource',
        source('live', 'study_resource') if uses('live'),
    ) }}
{% endsnapshot %}
