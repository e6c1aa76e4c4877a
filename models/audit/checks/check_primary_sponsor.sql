-- One row per study that now has primary sponsors whose business periods overlap.
-- A start that no source states may be as late as the end. A stated one comes with a new version.
with primaries as (
    select
        versions.*,
        coalesce(
            {{ stated_from_dt('study_legal_sponsor', 'versions', constant(ref('stated_start'))) }},
            versions.effective_to_dt,
            'infinity'
        ) as start_dt
    from {{ changed_part(ref('study_legal_sponsor_dimension'), 'study_id') }} as versions
    where versions.primary_ind = 1 and versions.valid_to_ts is null
),

sponsors as (
    select
        *,
        max(coalesce(effective_to_dt, 'infinity')) over (
            partition by study_id, tenant_sk
            order by start_dt, party_role_sk
            rows between unbounded preceding and 1 preceding
        ) >= start_dt as overlaps_earlier
    from primaries
),

found as (
    select
        tenant_sk,
        study_id,
        'TWO_PRIMARY_SPONSORS' as kind_cd,
        'study_legal_sponsor' as entity_nm,
        'party_nm' as column_nm,
        left(string_agg(party_nm, '; ' order by party_nm collate "C"), 1000000) as value_txt,
        max(awm_load_info_sk) as load_info_sk
    from sponsors
    group by tenant_sk, study_id
    having bool_or(overlaps_earlier)
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'column_nm', 'value_txt', 'load_info_sk'],
    scope='study_id',
) }}
