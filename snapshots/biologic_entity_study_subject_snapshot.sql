{% snapshot biologic_entity_study_subject_snapshot %}
    {{ live_changes(
        'biologic_entity_study_subject',
        source('live', 'biologic_entity_study_subject') if uses('live'),
    ) }}
{% endsnapshot %}
