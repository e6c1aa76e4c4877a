{#- The rows that runs have taken from the entity's logs and versions, and that meet `condition`. -#}
{% macro taken_rows(e, condition) -%}
{%- set landing = trialhouse.schemas().landing -%}
select
    {{ trialhouse.listed(e.key + ['tenant_sk', 'load_info_sk', 'key_hash', 'changed_ts', 'change_seq', 'deleted_ind', 'row_hash', 'midway_ind'], 'sent') }},
    deliveries.file_nm as input_nm, deliveries.sender_nm, deliveries.input_kind_cd, deliveries.withdrawn_num is not null as is_withdrawn
from {{ trialhouse.input_table(landing, 'feed_' ~ e.name) }} as sent
inner join {{ landing }}.delivery as deliveries on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'sent', 'deliveries') }}
where sent.key_hash is not null and deliveries.landing_table_nm = 'feed_{{ e.name }}' and {{ condition }}
{%- endmacro %}


{#- Those that stand, of the senders whose inputs of this kind can all be read. -#}
{% macro standing_rows(e, readings, kind) -%}
    {%- set senders = trialhouse.whole_senders(readings, kind) | select | list -%}
    {{ trialhouse.taken_rows(e, 'withdrawn_num is null and sender_nm = any(' ~ trialhouse.text_array(senders) ~ ')' if senders else 'false') }}
{%- endmacro %}


{% macro with_live_key(e, taken) -%}
select *, {{ trialhouse.live_key(e) }} as live_key
from {{ taken }} as taken_rows
inner join (select tenant_sk, tenant_cd as tenant from {{ trialhouse.schemas().ledger }}.tenant) as tenants using (tenant_sk)
{%- endmacro %}


{#- The columns of a *statement*: what a log or a table of versions says of one key at one instant. -#}
{% macro statement_columns(e) %}
    {% do return(
        ['live_key', 'tenant', 'tenant_sk', 'sender_nm'] + e.key
        + ['input_nm', 'input_kind_cd', 'changed_ts', 'change_seq', 'deleted_ind', 'row_hash', 'midway_ind', 'row_problem', 'has_owner', 'cursor_txt']
        + e.kinds | list
    ) %}
{% endmacro %}


{#- Each row of a log is a statement. Two that differ, and that nothing puts in order, are a problem. -#}
{% macro log_statements(e, keyed) -%}
select
    {% for column in trialhouse.statement_columns(e) -%}
    {% if column == 'row_problem' -%}
    coalesce(row_problem, case
        when min(coalesce(row_hash, 0)) over at_once <> max(coalesce(row_hash, 0)) over at_once then array['TIED_CHANGE', 'changed_at', changed_at]
    end) as
    {%- elif column == 'midway_ind' -%} 0 as
    {%- endif %} {{ column }},
    {%- endfor %}
    cast(null as text) as shrink_txt, {{ trialhouse.schemas().staging }}.hash_key(live_key) as key_hash
from {{ keyed }}
where input_kind_cd = 'changes'
window at_once as (partition by live_key, changed_ts, change_seq, row_problem is null)
{%- endmacro %}


{#-
    The statements that have not been `taken`: those that differ from the last one taken for their key, instant
    and place in the log. One that `was_withdrawn` is not to be taken again.
-#}
{% macro untaken_statements(statements, taken) -%}
{%- set place = ['key_hash', 'input_kind_cd', 'changed_ts', 'change_seq'] -%}
with known as (
    select * from (
        select *, row_number() over (partition by {{ trialhouse.listed(place) }}, is_withdrawn order by load_info_sk desc) as age_num from {{ taken }}
    ) as aged
    where age_num = 1 and not is_withdrawn
),

withdrawn as (
    select distinct {{ trialhouse.listed(place) }}, coalesce(row_hash, 0) as row_hash from {{ taken }}
    where is_withdrawn and load_info_sk <> all('{ {{- trialhouse.retaken() | join(",") -}} }')
)

select distinct on ({{ trialhouse.listed(place, 'stated') }}) stated.*, withdrawn.key_hash is not null as was_withdrawn
from {{ statements }} as stated
left join withdrawn on {{ trialhouse.same(place, 'stated', 'withdrawn') }} and coalesce(stated.row_hash, 0) = withdrawn.row_hash
where row_problem is null and shrink_txt is null and not exists (
    select from known
    where {{ trialhouse.same(place + ['midway_ind'], 'stated', 'known') }} and coalesce(stated.row_hash, 0) = coalesce(known.row_hash, 0)
)
order by {{ trialhouse.listed(place, 'stated') }}, input_nm collate "C"
{%- endmacro %}


{#- The withdrawn deliveries whose rows this run may take again. -#}
{% macro retaken() %}
    {% set numbers = var('trialhouse_retake', []) %}
    {% set numbers = [numbers] if numbers is integer else numbers %}
    {% if numbers is string or numbers is not iterable or numbers | reject('integer') | list %}
        {% do exceptions.raise_compiler_error('trialhouse_retake must list the numbers of withdrawn deliveries, as in [12, 13].') %}
    {% endif %}
    {% do return(numbers) %}
{% endmacro %}


{#- Lands `untaken` as change deliveries, one for each input, tenant and study. The caller holds the ledger lock. -#}
{% macro land_statements(e, untaken, readings) %}
{%- set names = trialhouse.schemas() %}
{%- set study = 'study_id' if 'study_id' in e.key else 'cast(null as text)' %}
{%- set sent = e.key | reject('eq', 'study_id') | list + e.kinds | list + ['changed_ts', 'change_seq', 'deleted_ind', 'key_hash', 'row_hash', 'midway_ind'] %}
create temporary table new_delivery as
select nextval('{{ names.ledger }}.load_info_seq') as load_info_sk, *
from (
    select
        input_nm, input_kind_cd, sender_nm, tenant_sk, {{ study }} as delivered_study_id,
        min(changed_ts) as first_ts, max(changed_ts) as last_ts, count(*) as row_qty,
        md5(cast(sum(hashtextextended(concat_ws(' ', key_hash, changed_ts, change_seq, row_hash), 0)) as text)) as content_hash
    from {{ untaken }}
    group by 1, 2, 3, 4, 5
    order by input_nm collate "C", tenant_sk, {{ study }} collate "C"
) as streams;

insert into {{ names.landing }}.delivery (
    load_info_sk, tenant_sk, stream_sk, source_code_sk, source_cd, dataset_nm, study_id, landing_table_nm, kind_cd, as_of_ts, first_ts, last_ts,
    file_nm, file_sha256, content_hash, row_qty, loaded_ts, loaded_by_nm, sender_nm, input_kind_cd
)
select
    load_info_sk, tenant_sk, {{ trialhouse.input_stream(e, 'delivered_study_id') }}, {{ names.staging }}.code_key('source', 'input'), 'input', '{{ e.name }}',
    delivered_study_id, 'feed_{{ e.name }}', 'change', last_ts, first_ts, last_ts, input_nm,
    case
        {%- for reading in readings if reading.sender %}
        when input_nm = {{ trialhouse.quoted(reading.model) }} then '{{ trialhouse.node_of_input(reading).checksum.checksum }}'
        {%- endfor %}
        else ''
    end,
    content_hash, row_qty, statement_timestamp() at time zone 'UTC', session_user, sender_nm, input_kind_cd
from pg_temp.new_delivery;

insert into {{ names.landing }}.feed_{{ e.name }} (tenant_sk, load_info_sk, row_num, study_id, {{ trialhouse.listed(sent) }})
select
    untaken.tenant_sk, deliveries.load_info_sk,
    row_number() over (partition by deliveries.load_info_sk order by changed_ts, change_seq, live_key collate "C"),
    delivered_study_id, {{ trialhouse.listed(sent, 'untaken') }}
from {{ untaken }} as untaken
inner join pg_temp.new_delivery as deliveries
    on {{ trialhouse.same(['input_nm', 'input_kind_cd', 'sender_nm', 'tenant_sk'], 'untaken', 'deliveries') }}{{ ' and study_id = delivered_study_id' if 'study_id' in e.key }};

drop table pg_temp.new_delivery;
update {{ names.ledger }}.run set horizon_num = nextval('{{ names.ledger }}.load_info_seq') where invocation_id = '{{ invocation_id }}';
select {{ names.ledger }}.note_rows('{ {{- names.landing }}.feed_{{ e.name -}} }')
{% endmacro %}


{#- A sender's log and its table are one stream, which is why neither is the other's rival. -#}
{% macro input_stream(e, study) -%}
    {{ trialhouse.schemas().staging }}.stream_key(tenant_sk, 'input:' || sender_nm, '{{ e.name }}', {{ study }})
{%- endmacro %}
