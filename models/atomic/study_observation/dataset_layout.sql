-- One row per tenant, dataset and list of variables that records were sent with.
{{ wait_for(ref('tenant')) }}
select
    layout_sk,
    dataset_nm,
    class_cd,
    variable_nms,
    generic_nms,
    key_nums,
    blinded_nums,
    separator_txt,
    tenant_sk,
    blinded_ind as hidden_ind,
    subject_column_nm
from {{ ref('stg_dataset__layout') }}
where load_info_sk < {{ horizon() }}
