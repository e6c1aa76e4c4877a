-- One row per milestone and delivery of DS. Rows that share a key are one milestone.
{% set staging = schemas().staging %}
with ds as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        usubjid as subject_id,
        dscat as category_cd,
        epoch as epoch_nm,
        dsdecod as term_cd,
        {{ staging }}.to_dtc(dsstdtc) as milestone_dtc,
        dsterm collate "C" as reported_txt,
        coalesce(dsscat, '(none)') collate "C" as subcategory_cd,
        -- The day of collection stands in where the event's own day is missing.
        coalesce(
            {{ staging }}.first_day(dsstdtc), {{ staging }}.first_day(dsdtc)
        ) as effective_from_dt
    from {{ landed(source('sdtm', 'ds')) }}
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    subject_id,
    category_cd,
    epoch_nm,
    term_cd,
    milestone_dtc,
    string_agg(distinct reported_txt, '; ' order by reported_txt) collate "default" as reported_txt,
    min(effective_from_dt) as effective_from_dt,
    nullif(string_agg(distinct subcategory_cd, '; ' order by subcategory_cd), '(none)')
    collate "default" as subcategory_cd
from ds
group by
    tenant_sk, load_info_sk, study_id, subject_id, category_cd, epoch_nm, term_cd, milestone_dtc
