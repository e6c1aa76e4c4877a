-- One row per delivery and other number of the study. Under --study, its own NCT number is one.
{% set registered = 'secondaryIdInfos ? (@.type like_regex "^(REGISTRY|EUDRACT_NUMBER|CTIS)$")' %}
with numbers as (
    select
        records.tenant_sk,
        records.load_info_sk,
        records.study_id,
        {{ schemas().staging }}.registry_numbers(given.txt, true) as related_study_id
    from {{ ref('stg_ctgov__record') }} as records
    cross join lateral (  -- noqa: ST05
        {% for path in ['nctId', 'nctIdAliases', registered ~ '.id'] %}
            {{ 'union all' if not loop.first }}
            select listed.txt from {{ json_texts('records.identification', path, 'listed') }}
        {% endfor %}
    ) as given
)

{{ as_same_studies('numbers') }}
