{% snapshot study_protocol_snapshot %}
    {{ live_changes(
        'study_protocol',
        source('live', 'study_protocol') if uses('live'),
    ) }}
{% endsnapshot %}
