{% snapshot study_subject_snapshot %}
    {{ live_changes(
        'study_subject',
        source('live', 'study_subject') if uses('live'),
    ) }}
{% endsnapshot %}
