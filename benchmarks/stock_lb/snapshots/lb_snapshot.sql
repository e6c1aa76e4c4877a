{% snapshot lb_snapshot %}
    {{ config(unique_key='lb_key', strategy='check', check_cols='all', hard_deletes='invalidate') }}
    select
        *,
        concat_ws('|', studyid, usubjid, lbtestcd, visitnum) as lb_key
    from raw.lb
{% endsnapshot %}
