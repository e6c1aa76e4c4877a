{% snapshot defined_observation_result_snapshot %}
    {{ live_changes(
        'defined_observation_result',
        source('live', 'defined_observation_result') if uses('live'),
    ) }}
{% endsnapshot %}
