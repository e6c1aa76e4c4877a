-- One row per tenant, dataset and list of variables that records were sent with.
select
    layout_sk,
    dataset_nm,
    class_cd,
    variable_nms,
    generic_nms,
    key_nums,
    blinded_nums,
    separator_txt,
    tenant_sk
from {{ ref('stg_dataset__layout') }}
where load_info_sk < {{ horizon() }}
