{% snapshot arm_study_protocol_snapshot %}
    {{ live_changes(
        'arm_study_protocol',
        source('live', 'arm_study_protocol') if uses('live'),
    ) }}
{% endsnapshot %}
