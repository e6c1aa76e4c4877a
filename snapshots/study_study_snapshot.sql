{% snapshot study_study_snapshot %}
    {{ live_changes(
        'study_study',
        source('live', 'study_study') if uses('live'),
    ) }}
{% endsnapshot %}
