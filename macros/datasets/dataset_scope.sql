{#- What an incremental run of the datasets' models reads: it follows what changed, not what was sent. -#}

{#-
    The work table `touched`: for each stream with news, the rows whose periods may have changed. Take the
    deliveries from the last one in force before the news, up to the latest news. A row that all of them
    hold, or none, was held or missing throughout, and still is.
-#}
{% macro touched_rows(deliveries, parts) %}
{% call trialhouse.work_table('news') %}
    select stream_sk, tenant_sk, min(as_of_ts) as first_ts, max(as_of_ts) as last_ts
    from ({{ trialhouse.new_deliveries(deliveries) }}) as news
    group by stream_sk, tenant_sk
{% endcall %}

{% call trialhouse.work_table('deliveries') %}
    select * from {{ deliveries }} where (stream_sk, tenant_sk) in (select stream_sk, tenant_sk from {{ trialhouse.work('news') }})
{% endcall %}

{% call trialhouse.work_table('spans') %}
    select news.stream_sk, news.tenant_sk, news.last_ts, max(earlier.as_of_ts) as first_ts
    from {{ trialhouse.work('news') }} as news
    left join ({{ trialhouse.deliveries_in_force(trialhouse.work('deliveries')) }}) as earlier
        on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'news', 'earlier') }} and earlier.as_of_ts < news.first_ts
    group by news.stream_sk, news.tenant_sk, news.last_ts
{% endcall %}

{% call trialhouse.work_table('touched') %}
    select * from (
        select
            stream_sk, tenant_sk, min(study_id) as study_id, upper(min(dataset_nm)) as dataset_nm,
            range_agg(row_ids) - case when bool_and(has_start) then range_intersect_agg(row_ids) else '{}' end as row_ids
        from (
            select
                {{ trialhouse.listed(['stream_sk', 'tenant_sk', 'study_id', 'dataset_nm'], 'deliveries') }},
                spans.first_ts is not null as has_start, range_agg(parts.row_ids) as row_ids
            from {{ trialhouse.work('spans') }} as spans
            inner join {{ trialhouse.work('deliveries') }} as deliveries on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'spans', 'deliveries') }}
            inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
            where
                deliveries.as_of_ts between coalesce(spans.first_ts, '-infinity') and spans.last_ts
                and deliveries.load_info_sk < {{ trialhouse.horizon() }}
            group by {{ trialhouse.listed(['stream_sk', 'tenant_sk', 'study_id', 'dataset_nm', 'load_info_sk'], 'deliveries') }}, spans.first_ts
        ) as held
        group by stream_sk, tenant_sk
    ) as compared
    where not isempty(row_ids)
{% endcall %}
{% endmacro %}


{#- The numbers are spelled out: a join on ranges could be planned as every range against every row. -#}
{% macro row_ids_in(touched) -%} {{ trialhouse.each_row_id('row_ids', ['stream_sk', 'tenant_sk'], touched) }} {%- endmacro %}


{#-
    `study_observation` is recomputed by natural key: those of the touched rows, each from its last version that
    began before the news. A key that records have ever shared is recomputed whole, since each has an Sk of its own.
    A stream that the table does not have yet is read straight from landing.
-#}
{% macro observation_scope(deliveries, parts, blocks, layouts) %}
{{ trialhouse.touched_rows(deliveries, parts) }}

{% call trialhouse.work_table('new_streams') %}
    select stream_sk as scope_key, tenant_sk from {{ trialhouse.work('touched') }} as touched
    where not exists (select 1 from {{ this }} as held where {{ trialhouse.same(['study_id', 'dataset_nm', 'stream_sk', 'tenant_sk'], 'held', 'touched') }} {{ trialhouse.fence() }})
{% endcall %}

{% call trialhouse.fetch_landed_rows('touched_rows', blocks) %}
    {{ trialhouse.row_ids_in(trialhouse.work('touched') ~ ' where stream_sk <> all(' ~ trialhouse.work_list('new_streams') ~ ')') }}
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

{% call trialhouse.work_table('parts') %}
    select parts.load_info_sk, parts.tenant_sk, coalesce(parts.row_ids * wanted.row_ids, parts.row_ids) as row_ids
    from {{ trialhouse.work('deliveries') }} as deliveries
    inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
    left join {{ trialhouse.work('wanted') }} as wanted on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'deliveries', 'wanted') }}
    where wanted.stream_sk is not null or deliveries.stream_sk = any({{ trialhouse.work_list('new_streams') }})
{% endcall %}
{% endmacro %}


{#- `study_observation_blinded` is recomputed by row, and most datasets have none in it. -#}
{% macro blinded_cells_scope(deliveries, parts, blocks, layouts) %}
{{ trialhouse.touched_rows(deliveries, parts) }}

{% call trialhouse.work_table('guarded') %}
    select * from {{ trialhouse.work('touched') }}
    where (dataset_nm, tenant_sk) in (select dataset_nm, tenant_sk from {{ layouts }} where blinded_nums <> '{}')
{% endcall %}
{% call trialhouse.work_table('numbers') %} {{ trialhouse.row_ids_in(trialhouse.work('guarded')) }} {% endcall %}
{% call trialhouse.work_table('blocks') %}
    select * from {{ blocks }}
    where (stream_sk, block_num, tenant_sk) in (select stream_sk, {{ trialhouse.block_of('row_id') }}, tenant_sk from {{ trialhouse.work('numbers') }})
{% endcall %}
{% call trialhouse.work_table('stale') %}
    select held.* from {{ trialhouse.work('numbers') }} as numbers
    inner join {{ this }} as held on {{ trialhouse.same(['stream_sk', 'row_id', 'tenant_sk'], 'numbers', 'held') }}
{% endcall %}
{% call trialhouse.work_table('parts') %}
    select parts.load_info_sk, parts.tenant_sk, parts.row_ids * guarded.row_ids as row_ids
    from {{ trialhouse.work('guarded') }} as guarded
    inner join {{ trialhouse.work('deliveries') }} as deliveries on {{ trialhouse.same(['stream_sk', 'tenant_sk'], 'guarded', 'deliveries') }}
    inner join {{ parts }} as parts on {{ trialhouse.same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
{% endcall %}
{% endmacro %}


{#-
    A subject's periods stay as they are if they were open before the change, and a record of the delivery
    that opened them still is. That spares reading all of a subject's records when one has changed.
-#}
{% macro observed_subject_scope(observations) %}
{% call trialhouse.work_table('changes') %}
    select scope_key, tenant_sk, min(since_ts) as since_ts
    from ({{ trialhouse.changed_keys(observations, 'study_subject_sk', as_they_are=true) }}) as changed
    group by scope_key, tenant_sk
{% endcall %}
{% call trialhouse.work_table('scope') %}
    select scope_key, tenant_sk from {{ trialhouse.work('changes') }} as changes
    where not exists (
        select 1 from {{ this }} as held
        inner join {{ observations }} as lasting on {{ trialhouse.same(['study_subject_sk', 'tenant_sk', 'load_info_sk'], 'held', 'lasting') }}
        where
            held.study_subject_sk = changes.scope_key and held.tenant_sk = changes.tenant_sk
            and held.valid_from_ts <= changes.since_ts and held.valid_to_ts is null and lasting.valid_to_ts is null
        {{ trialhouse.fence() }}
    )
{% endcall %}
{% call trialhouse.work_table('observations') %}
    select study_subject_sk, study_id, subject_id, dataset_nm, valid_from_ts, valid_to_ts, load_info_sk, tenant_sk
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
    where {{ trialhouse.in_scope('study_id', 'changes') }} and run_row_ids <> '{}'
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
{% endmacro %}
