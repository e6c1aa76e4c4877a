{#- What a milestone means depends on the rest of its study. A run reads only the subjects that have a milestone. -#}
{% macro milestone_scope(anchors, details, subjects, starts) %}
{{ trialhouse.recompute_by('study_id') }}
{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(subjects, 'study_id') }} {% endcall %}
{% for table, column in [(details, 'study_subject_milestone_sk'), (starts, 'thing_sk')] %}
{% call trialhouse.work_table('moved') %} {{ trialhouse.changed_keys(table, column) }} {% endcall %}
{% endfor %}
{% call trialhouse.work_table('scope') %}
    select study_id as scope_key, tenant_sk, timestamp '-infinity' as since_ts from {{ anchors }}
    where {{ trialhouse.in_scope('study_subject_milestone_sk', 'moved') }}
{% endcall %}

{% set in_studies = trialhouse.work(trialhouse.part_name(anchors, 'study_id')) %}
{% for name, table, column, owner, owner_column in [
    ('details', details, 'study_subject_milestone_sk', in_studies, 'study_subject_milestone_sk'),
    ('starts', starts, 'thing_sk', in_studies, 'study_subject_milestone_sk'),
    ('subjects', subjects, 'study_subject_sk', trialhouse.work('details'), 'study_subject_sk'),
] %}
{% call trialhouse.work_table(name) %}
    select * from {{ table }} where ({{ column }}, tenant_sk) in (select {{ owner_column }}, tenant_sk from {{ owner }})
{% endcall %}
{% endfor %}
{% endmacro %}
