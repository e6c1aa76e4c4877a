{% snapshot study_subject_milestone_snapshot %}
    {{ live_changes(
        'study_subject_milestone',
        source('live', 'study_subject_milestone') if uses('live'),
    ) }}
{% endsnapshot %}
