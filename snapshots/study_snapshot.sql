{% snapshot study_snapshot %}
    {{ live_changes(
        'study',
        source('live', 'study') if uses('live'),
    ) }}
{% endsnapshot %}
