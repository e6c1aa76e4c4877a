{% snapshot study_site_snapshot %}
    {{ live_changes(
        'study_site',
        source('live', 'study_site') if uses('live'),
    ) }}
{% endsnapshot %}
