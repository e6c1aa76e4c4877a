select
    study_id,
    subject_id,
    after ->> 'site' as site_id,
    after ->> 'arm' as arm_cd,
    after ->> 'referral_source' as referral_cd,
    after ->> 'consent_date' as consent_dtc,
    after ->> 'off_study_date' as participation_end_dtc,
    changed_at,
    change_seq,
    deleted
from {{ ref('base_ctms__enrollment_log') }}
