{#- An entity's feed, typed. `changed_ts` is NULL in a full delivery. -#}
{% macro stage_feed(name, landed) %}
{%- set e = trialhouse.entity(name) %}
select
    tenant_sk,
    load_info_sk,
    changed_ts,
    deleted_ind,
    {{ trialhouse.feed_columns(e) }},
    row_num,
    concat_ws(' / ', {{ trialhouse.listed(e.key) }}) as key_txt,
    {{ trialhouse.feed_problems(e) }} as problems
from {{ landed }}
{% endmacro %}
