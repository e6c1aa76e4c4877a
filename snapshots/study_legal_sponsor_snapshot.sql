{% snapshot study_legal_sponsor_snapshot %}
    {{ live_changes(
        'study_legal_sponsor',
        source('live', 'study_legal_sponsor') if uses('live'),
    ) }}
{% endsnapshot %}
