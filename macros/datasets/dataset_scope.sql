{#- What an incremental run of the datasets' models reads: it follows what changed, not what was sent. -#}

{#-
    The work table `touched`: for each stream with news, the rows whose periods may have changed. Take the
    deliveries from the last one in force before the news, up to the latest news. A row that all of them
    hold, or none, was held or missing throughout, and still is. Up to `start_ts`, the time of that first one,
    nothing has changed.
-#}
{% macro touched_rows(deliveries, parts) %}
{% call trialhouse.work_table('news') %}
    select stream_sk, tenant_sk, min(last_ts) as first_ts, max(last_ts) as last_ts
    from ({{ trialhouse.new_deliveries(deliveries) }}) as news
    group by stream_sk, tenant_sk
{% endcall %}

{% call trialhouse.work_table('spans') %}
    select stream_sk, tenant_sk, last_ts, coalesce((
        select max(earlier.last_ts) from {{ deliveries }} as earlier
        where {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'earlier', 'news') }} and earlier.last_ts < news.first_ts and {{ trialhouse.is_standing() }}
    ), '-infinity') as start_ts
    from {{ trialhouse.work('news') }} as news
{% endcall %}

{% call trialhouse.work_table('spanned') %}
    select
        {{ trialhouse.listed(['stream_sk', 'tenant_sk', 'load_info_sk', 'study_id'], 'deliveries') }}, spans.start_ts,
        {{ trialhouse.dataset_of('deliveries') }} as dataset_nm
    from {{ trialhouse.work('spans') }} as spans
    inner join {{ deliveries }} as deliveries on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'spans', 'deliveries') }}
    where deliveries.last_ts between spans.start_ts and spans.last_ts and deliveries.load_info_sk < {{ trialhouse.horizon() }}
{% endcall %}

{% call trialhouse.work_table('touched') %}
    select * from (
        select
            stream_sk, tenant_sk, start_ts, min(study_id) as study_id, min(dataset_nm) as dataset_nm,
            range_agg(row_ids) - case when isfinite(start_ts) then range_intersect_agg(row_ids) else '{}' end as row_ids
        from (
            {%- set columns = trialhouse.listed(['stream_sk', 'tenant_sk', 'load_info_sk', 'start_ts', 'study_id', 'dataset_nm'], 'spanned') %}
            select {{ columns }}, range_agg(parts.row_ids) as row_ids
            from {{ trialhouse.work('spanned') }} as spanned
            inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'spanned', 'parts') }}
            group by {{ columns }}
        ) as held
        group by stream_sk, tenant_sk, start_ts
    ) as compared
    where not isempty(row_ids)
{% endcall %}
{% endmacro %}


{#-
    Each key is recomputed from its last version that began before the news. A key that records have ever shared is
    recomputed whole, since each has an Sk of its own. A stream that the table does not have yet is read straight
    from landing. No list of rows from before `start_ts` is read: the versions that had begun by then, in `begun`,
    say the same.
-#}
{% macro observation_scope(deliveries, parts, blocks, layouts) %}
{{ trialhouse.touched_rows(deliveries, parts) }}

{#- The order calls for the index. A scan would pass over all streams that are stored before this one. #}
{% call trialhouse.work_table('new_streams') %}
    select stream_sk as scope_key, tenant_sk from {{ trialhouse.work('touched') }} as touched
    where not exists (
        select 1 from {{ this }} as held where {{ trialhouse.same(['study_id', 'dataset_nm', 'stream_sk', 'tenant_sk'], 'held', 'touched') }}
        {{ trialhouse.fence('order by held.valid_from_ts') }}
    )
{% endcall %}

{#- The numbers are spelled out: a join on ranges could be planned as every range against every row. #}
{% call trialhouse.fetch_landed_rows('touched_rows', blocks) %}
    {{ trialhouse.each_row_id('row_ids', ['stream_sk', 'tenant_sk'], trialhouse.work('touched') ~ ' where stream_sk <> all(' ~ trialhouse.work_list('new_streams') ~ ')') }}
{% endcall %}

{% call trialhouse.work_table('layouts') %} select * from {{ layouts }} {% endcall %}

{% call trialhouse.work_table('keys') %}
    select distinct {{ trialhouse.record_key() }} as key_sk, touched.stream_sk, touched.tenant_sk
    from {{ trialhouse.work('touched_rows') }} as touched
    inner join (select *, {{ trialhouse.key_places() }}, {{ trialhouse.only_once() }} from {{ trialhouse.work('layouts') }}) as layouts
        on {{ trialhouse.same(['layout_sk', 'tenant_sk'], 'touched', 'layouts') }}
{% endcall %}

{% call trialhouse.work_table('cuts') %}
    select keys.key_sk, keys.stream_sk, keys.tenant_sk, coalesce(case
        when not exists (select 1 from {{ this }} as held where keys.key_sk = held.shared_key_sk and keys.tenant_sk = held.tenant_sk {{ trialhouse.fence() }})
            then (
                select max(held.valid_from_ts) from {{ this }} as held
                where keys.key_sk = held.study_observation_sk and keys.tenant_sk = held.tenant_sk and held.valid_from_ts < news.first_ts
            )
    end, '-infinity') as since_ts
    from {{ trialhouse.work('keys') }} as keys
    inner join {{ trialhouse.work('news') }} as news on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'keys', 'news') }}
{% endcall %}

{% call trialhouse.work_table('stale') %}
    {% for column in ['study_observation_sk', 'shared_key_sk'] %}
    {{ 'union all' if not loop.first }}
    select held.* from {{ trialhouse.work('cuts') }} as cuts
    inner join {{ this }} as held
        on cuts.key_sk = held.{{ column }} and {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'cuts', 'held') }} and held.valid_from_ts >= cuts.since_ts
    {% endfor %}
{% endcall %}

{% call trialhouse.work_table('begun') %}
    select
        {{ trialhouse.listed(['stream_sk', 'tenant_sk', 'load_info_sk', 'source_code_sk', 'valid_from_ts', 'row_id'], 'stale') }}, touched.start_ts,
        case when stale.valid_to_ts <= touched.start_ts then stale.valid_to_ts end as ended_ts
    from {{ trialhouse.work('stale') }} as stale
    inner join {{ trialhouse.work('touched') }} as touched on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'stale', 'touched') }}
    where stale.valid_from_ts <= touched.start_ts
{% endcall %}

{% call trialhouse.work_table('wanted') %}
    select stream_sk, tenant_sk, range_agg(int4range(row_id, row_id + 1)) as row_ids
    from (
        select stream_sk, tenant_sk, row_id from {{ trialhouse.work('touched_rows') }}
        union all
        select stream_sk, tenant_sk, row_id from {{ trialhouse.work('stale') }}
    ) as wanted
    group by stream_sk, tenant_sk
{% endcall %}

{% call trialhouse.fetch_landed_rows('untouched_rows', blocks) %}
    select stream_sk, tenant_sk, row_id from {{ trialhouse.work('stale') }} as stale
    where not exists (
        select 1 from {{ trialhouse.work('touched_rows') }} as touched
        where {{ trialhouse.same(['stream_sk', 'row_id', 'tenant_sk'], 'stale', 'touched') }}
    )
{% endcall %}

{% call trialhouse.work_table('deliveries') %}
    select deliveries.* from {{ trialhouse.work('touched') }} as touched
    inner join {{ deliveries }} as deliveries on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'touched', 'deliveries') }}
    where deliveries.last_ts >= case when touched.stream_sk = any({{ trialhouse.work_list('new_streams') }}) then '-infinity' else touched.start_ts end
{% endcall %}

{% call trialhouse.work_table('parts') %}
    select parts.load_info_sk, parts.tenant_sk, coalesce(parts.row_ids * wanted.row_ids, parts.row_ids) as row_ids
    from {{ trialhouse.work('deliveries') }} as deliveries
    inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
    left join {{ trialhouse.work('wanted') }} as wanted on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'deliveries', 'wanted') }}
    where wanted.stream_sk is not null or deliveries.stream_sk = any({{ trialhouse.work_list('new_streams') }})
{% endcall %}
{% endmacro %}


{% macro blinded_cells_scope(observations, blocks, layouts) %}
{{ trialhouse.in_work_tables(blocks) }} {{ trialhouse.in_work_tables(layouts) }}
{% call trialhouse.earliest_times('cuts') %} {{ trialhouse.changed_keys(observations, 'study_observation_sk') }} {% endcall %}
{% for name, table in [('stale', this), ('observations', observations)] %}
{% call trialhouse.work_table(name) %}
    select held.* from {{ trialhouse.work('cuts') }} as cuts
    inner join {{ table }} as held
        on cuts.scope_key = held.study_observation_sk and cuts.tenant_sk = held.tenant_sk and held.valid_from_ts >= cuts.since_ts
{% endcall %}
{% endfor %}
{% call trialhouse.work_table('blocks') %}
    select * from {{ blocks }}
    where (stream_sk, block_num, tenant_sk) in (
        select stream_sk, {{ trialhouse.block_of('row_id') }}, tenant_sk from {{ trialhouse.work('observations') }}
        where (layout_sk, tenant_sk) in (select layout_sk, tenant_sk from {{ layouts }} where blinded_nums <> '{}')
    )
{% endcall %}
{% endmacro %}


{#-
    A subject's periods stay as they are if they were open before the change, and a record of the delivery
    that opened them still is. That spares reading all of a subject's records when one has changed.
    It must hold for hidden records and for the others, as far as each kind has `moved`.
-#}
{% macro observed_subject_scope(observations) %}
{% call trialhouse.work_table('changes') %}
    select scope_key, tenant_sk, min(since_ts) as since_ts
    from ({{ trialhouse.changed_keys(observations, 'study_subject_sk', as_they_are=true) }}) as changed
    group by scope_key, tenant_sk
{% endcall %}
{% call trialhouse.work_table('moved') %}
    select distinct cast(scope_key as integer) as blinded_ind, tenant_sk from ({{ trialhouse.changed_keys(observations, 'blinded_ind') }}) as changed
{% endcall %}
{% call trialhouse.work_table('scope') %}
    select distinct changes.scope_key, changes.tenant_sk from {{ trialhouse.work('changes') }} as changes
    inner join {{ trialhouse.work('moved') }} as moved on changes.tenant_sk = moved.tenant_sk
    where not exists (
        select 1 from {{ this }} as held
        inner join {{ observations }} as lasting on {{ trialhouse.same(['study_subject_sk', 'tenant_sk', 'load_info_sk', 'blinded_ind'], 'held', 'lasting') }}
        where
            held.study_subject_sk = changes.scope_key and held.tenant_sk = changes.tenant_sk and held.blinded_ind = moved.blinded_ind
            and held.valid_from_ts <= changes.since_ts and held.valid_to_ts is null and lasting.valid_to_ts is null
        {{ trialhouse.fence() }}
    )
{% endcall %}
{% call trialhouse.work_table('observations') %}
    select study_subject_sk, study_id, subject_id, dataset_nm, valid_from_ts, valid_to_ts, load_info_sk, tenant_sk, blinded_ind
    from {{ observations }} where {{ trialhouse.in_scope('study_subject_sk') }}
{% endcall %}
{{ trialhouse.recompute_by('study_subject_sk') }}
{% endmacro %}


{#- A topic's row comes with its first record, and goes with its last. It changes only where some of its dataset's layouts are hidden. -#}
{% macro topic_scope(observations, layouts) %}
{% call trialhouse.work_table('changes') %}
    select distinct scope_key, tenant_sk from ({{ trialhouse.changed_keys(observations, 'topic_sk', as_they_are=true) }}) as changed
{% endcall %}
{% call trialhouse.work_table('settled') %}
    select study_observation_dk, tenant_sk from {{ this }} as held
    where {{ trialhouse.in_scope('study_observation_dk', 'changes') }} and not exists (
        select 1 from {{ layouts }} as layouts
        where layouts.dataset_nm = held.domain_cd and layouts.tenant_sk = held.tenant_sk and layouts.hidden_ind <> held.blinded_ind
    )
{% endcall %}
{% call trialhouse.work_table('scope') %}
    select scope_key, tenant_sk from {{ trialhouse.work('changes') }} as changes
    where not (
        exists (select 1 from {{ trialhouse.work('settled') }} as held where held.study_observation_dk = changes.scope_key and held.tenant_sk = changes.tenant_sk)
        and exists (select 1 from {{ observations }} as used where used.topic_sk = changes.scope_key and used.tenant_sk = changes.tenant_sk {{ trialhouse.fence() }})
    )
{% endcall %}
{% call trialhouse.work_table('observations') %} select * from {{ observations }} where {{ trialhouse.in_scope('topic_sk') }} {% endcall %}
{{ trialhouse.recompute_by('study_observation_dk') }}
{% endmacro %}


{#- A study's row names its first delivery. While that is still its first dataset, a further one changes nothing. -#}
{% macro studies_with_other_first_part(parts) %}
{% call trialhouse.work_table('changes') %}
    select distinct scope_key, tenant_sk from ({{ trialhouse.changed_keys(parts, 'study_id', as_they_are=true) }}) as changed
{% endcall %}
{% call trialhouse.work_table('first_parts') %}
    select study_id, tenant_sk, min(load_info_sk) as load_info_sk from {{ parts }}
    where {{ trialhouse.in_scope('study_id', 'changes') }} and empty_ind = 0
    group by study_id, tenant_sk
{% endcall %}
{% call trialhouse.work_table('moved') %}
    select scope_key, tenant_sk from {{ trialhouse.work('changes') }} as changes
    where not exists (
        select 1 from {{ trialhouse.work('first_parts') }} as firsts
        inner join {{ this }} as held on {{ trialhouse.same(['study_id', 'tenant_sk', 'load_info_sk'], 'firsts', 'held') }}
        where firsts.study_id = changes.scope_key and firsts.tenant_sk = changes.tenant_sk
    )
{% endcall %}
{% call trialhouse.work_table('scope') %}
    select scope_key, tenant_sk, timestamp '-infinity' as since_ts from {{ trialhouse.work('moved') }}
{% endcall %}
{% call trialhouse.work_table('parts') %}
    select study_id, tenant_sk, load_info_sk, empty_ind from {{ parts }} where {{ trialhouse.in_scope('study_id') }}
{% endcall %}
{% endmacro %}


{% macro odd_value_scope(observations, parts) %}
{%- set stream = 'study_id, stream_sk, tenant_sk' %}
{% for changing in [observations, parts] %}
{% call trialhouse.work_table('scope') %} {{ trialhouse.changed_keys(changing, 'study_id') }} {% endcall %}
{% endfor %}
{% call trialhouse.work_table('odd') %}
    select * from {{ observations }} where {{ trialhouse.in_scope('study_id') }} and odd_ind = 1
{% endcall %}
{% call trialhouse.work_table('parts') %}
    select * from {{ parts }}
    where ({{ stream }}, as_of_ts) in (
        select {{ stream }}, max(as_of_ts) from {{ parts }}
        where ({{ stream }}) in (select {{ stream }} from {{ trialhouse.work('odd') }})
        group by {{ stream }}
    )
{% endcall %}
{% endmacro %}
