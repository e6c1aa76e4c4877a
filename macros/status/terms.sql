{% macro as_words(text) -%}
    nullif(btrim(regexp_replace({{ trialhouse.case_folded('left(' ~ text ~ ', 200)', to='upper') }}, '[-_/\\,.:;()% ]+', ' ', 'g')), '')
{%- endmacro %}


{% macro status_terms(seed) -%}
    {%- set meanings = {
        'TERM': [
            'ENTRY', 'NONE', 'SCREEN_FAILURE', 'DISCONTINUATION', 'DEATH', 'PLANNED_DEATH',
            'COMPLETION', 'SCREENING_COMPLETION', 'TREATMENT_COMPLETION',
        ],
        'CATEGORY': ['DISPOSITION', 'OTHER'],
        'SUBCATEGORY': ['STUDY', 'TREATMENT', 'SCREENING', 'FOLLOW_UP'],
        'EPOCH': ['SCREENING', 'TREATMENT', 'FOLLOW_UP'],
    } -%}
    select {{ trialhouse.in_capitals('variable_cd') }} as variable_cd, {{ trialhouse.in_capitals('meaning_cd') }} as meaning_cd, replace({{ trialhouse.as_words('term_txt') }}, '*', '%') as pattern_txt
    from {{ seed }}
    where
        {%- for variable, known in meanings.items() %}
        {{ 'or ' if not loop.first }}upper(variable_cd collate "C") = '{{ variable }}' and upper(meaning_cd collate "C") in ('{{ known | join("', '") }}')
        {%- endfor %}
{%- endmacro %}
