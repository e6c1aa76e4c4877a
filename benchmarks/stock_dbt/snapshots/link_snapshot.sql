{% snapshot link_snapshot %}
    {{ config(unique_key='subject_key') }}
    select
        usubjid as biologic_entity_id,
        'PARTICIPANT' as relationship_type_cd,
        studyid || '|' || usubjid as subject_key,
        cast(least(rficdtc, dmdtc, rfstdtc) as date) as effective_from_dt,
        cast(greatest(rfpendtc, rfendtc) as date) as effective_to_dt
    from {{ source('raw', 'dm') }}
{% endsnapshot %}
