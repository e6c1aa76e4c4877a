-- One row per registry number and delivery of TS, from TSVAL or TSVALCD of any REGID.
with numbers as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        {{ schemas().staging }}.registry_numbers(concat_ws(';', tsval, other ->> 'tsvalcd'), true)
            as related_study_id
    from {{ landed(source('sdtm', 'ts')) }}
    where upper(tsparmcd collate "C") = 'REGID'
)

{{ as_same_studies('numbers') }}
