select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    {{ fitted('sponsor.party_nm') }} as party_nm,
    1 as primary_ind
from {{ ref('stg_ctgov__record') }} as records
cross join {{ json_text('records.sponsors', 'leadSponsor.name') }} as sponsor (party_nm)
where sponsor.party_nm is not null
