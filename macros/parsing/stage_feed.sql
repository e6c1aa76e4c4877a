{% macro stage_feed(name, feed) %}
{%- set e = trialhouse.entity(name) %}
{{- config(enabled=trialhouse.has_feed(name)) }}
{%- set feed = feed or api.Relation.create(target.database, trialhouse.schemas().landing, 'feed_' ~ name) %}
{%- set columns = dict.fromkeys(e.key | reject('eq', 'study_id') | list, 'key') %}
{%- do columns.update(dict.fromkeys(e.kinds, 'text'), changed_ts='timestamp', change_seq='numeric', deleted_ind='integer') %}
select
    tenant_sk,
    load_info_sk,
    changed_ts,
    change_seq,
    deleted_ind,
    {{ trialhouse.feed_columns(e) }},
    row_num,
    concat_ws(' / ', {{ trialhouse.listed(e.key) }}) as key_txt,
    {{ trialhouse.feed_problems(e) }} as problems
from {{ trialhouse.landed(feed, columns, respelled=true) }}
{{ trialhouse.wait_for_inputs(name, ['changes', 'versions']) }}
{% endmacro %}
