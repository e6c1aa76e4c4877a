{% macro safety_records(events, subjects) -%}
    {%- set clocks = trialhouse.argument('as_of') ~ ', ' ~ trialhouse.argument('cut_date') %}
    {%- set of_subject = ['tenant_cd', 'tenant_sk', 'study_id', 'subject_id', 'site_id', 'arm_cd', 'actual_arm_cd'] %}
    {%- set of_event = [
        'term_cd', 'reported_txt', 'body_system_nm', 'end_dtc', 'severity_cd', 'severity_num', 'grade_num', 'serious_ind',
        'fatal_ind', 'emergent_ind', 'outcome_cd', 'seq_txt', 'sponsor_ref_id', 'study_observation_sk',
    ] %}
    select {{ trialhouse.listed(of_subject) }}, 'EVENT' as about_cd, start_dtc, {{ trialhouse.listed(of_event) }}
    from {{ events }}({{ clocks }})

    union all

    select {{ trialhouse.listed(of_subject, 'subjects') }}, facts.about_cd, facts.start_dtc{{ ', null' * of_event | length }}
    from {{ subjects }}({{ clocks }}) as subjects
    cross join lateral (
        values
        ('DOSED', subjects.first_dose_dtc, subjects.dosed_ind),
        ('DEATH', to_char(subjects.death_dt, 'YYYY-MM-DD'), subjects.death_ind)
    ) as facts (about_cd, start_dtc, applies_ind)
    where facts.applies_ind = 1
{%- endmacro %}


{#-
    `_pair_events` takes one subject's old and new records, and returns each once: with what it became, or alone.
    A record is an object of its columns, with `is_new`, and `place_num` for the order in which alike records pair.

    The rules run from the surest sign that two records are one event to the least sure, each on the records that are left.
    All ask for equal values in their columns. For `FILLED` none may be blank, and for `NEAR` the starts must be close.
    `told` are the columns in which a difference is reported.
-#}
{% macro define_pair_events(told) -%}
{%- set record = ['reported_txt', 'start_dtc'] %}
{%- set rules = [
    ('EQUAL', record + told + ['end_dtc', 'sponsor_ref_id', 'outcome_cd']),
    ('EQUAL', record + told + ['end_dtc']),
    ('EQUAL', record + ['fatal_ind', 'serious_ind', 'grade_num', 'severity_num']),
    ('EQUAL', record),
    ('EQUAL', ['term_cd', 'start_dtc']),
    ('FILLED', ['sponsor_ref_id', 'start_dtc']),
] %}
{%- for term in ['reported_txt', 'term_cd'] %}
    {%- do rules.extend([
        ('FILLED', [term, 'sponsor_ref_id']),
        ('FILLED', [term, 'end_dtc']),
        ('NEAR', [term]),
        ('EQUAL', [term, 'seq_txt', 'end_dtc', 'sponsor_ref_id']),
    ]) %}
{%- endfor %}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._whole_day(dtc text) returns date
language plpgsql immutable parallel safe as $$
declare
    parts text[] := regexp_match(left(dtc, 10), '^(?!0000)([0-9]{4})(-?)(0[1-9]|1[0-2])\2([0-3][0-9])$');
    day date := make_date(cast(parts[1] as integer), cast(parts[3] as integer), 1) + cast(parts[4] as integer) - 1;
begin
    return case when extract(day from day) = cast(parts[4] as integer) then day end;
end
$$
{% endcall %}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._starts_near(earlier jsonb, later jsonb) returns boolean
language sql immutable parallel safe as $$
    select coalesce(earlier ->> 'sponsor_ref_id' = later ->> 'sponsor_ref_id', true) and coalesce(
        {{ this.schema }}._whole_day(later ->> 'start_dtc') - {{ this.schema }}._whole_day(earlier ->> 'start_dtc') <= 7,
        -- The later start fills in the earlier one.
        starts_with(coalesce(later ->> 'start_dtc', ''), regexp_replace(coalesce(earlier ->> 'start_dtc', ''), '(--|/).*', ''))
    )
$$
{% endcall %}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._pair_events(records jsonb[]) returns table (old_json jsonb, new_json jsonb)
language plpgsql immutable parallel safe rows 2 as $$
declare
    rule record;
    unpaired jsonb[];
    earlier jsonb;
    earlier_key text;
    later jsonb;
    later_key text;
begin
    for rule in
        select kind, cast(names as text[]) as names
        from (values
            {%- for kind, names in rules %}
            ({{ loop.index }}, '{{ kind }}', '{{ "{" ~ names | unique | join(",") ~ "}" }}'){{ ',' if not loop.last }}
            {%- endfor %}
        ) as rules (num, kind, names)
        order by num
    loop
        exit when not (cast('{"is_new": true}' as jsonb) <@ any(records) and cast('{"is_new": false}' as jsonb) <@ any(records));
        unpaired := '{}';
        later := null;

        -- Records that may pair become neighbours: by start, or as the nth old and the nth new one of their values.
        for earlier, earlier_key in
            select event, case
                when rule.kind = 'NEAR' then cast(cells as text)
                when rule.kind = 'EQUAL' or array_position(cells, null) is null
                    then cast(cells as text) || row_number() over (partition by cells, event -> 'is_new' order by event -> 'place_num')
            end collate "C" as key_txt
            from (
                select event, array(select event ->> name from unnest(rule.names) as name) collate "C" as cells
                from unnest(records) as event
                offset 0
            ) as keyed
            order by key_txt, coalesce(event ->> 'start_dtc', '') collate "C" desc, event -> 'is_new' desc, event -> 'place_num' desc
        loop
            if earlier_key = later_key and earlier -> 'is_new' <> later -> 'is_new'
                and (rule.kind <> 'NEAR' or {{ this.schema }}._starts_near(earlier, later))
            then
                old_json := case when later -> 'is_new' = 'true' then earlier else later end;
                new_json := case when later -> 'is_new' = 'true' then later else earlier end;
                return next;
                later := null;
            else
                if later is not null then
                    unpaired := array_append(unpaired, later);
                end if;
                later := earlier;
                later_key := earlier_key;
            end if;
        end loop;
        records := array_remove(array_append(unpaired, later), null);
    end loop;

    return query
    select case when event -> 'is_new' = 'false' then event end, case when event -> 'is_new' = 'true' then event end
    from unnest(records) as event;
end
$$
{% endcall %}
{%- endmacro %}


{% macro differences_in_words(words, old, new) -%}
    concat_ws('; '
    {%- for name, word in words.items() %},
        case when {{ old }}.{{ name }} is distinct from {{ new }}.{{ name }}
            {%- if name == 'grade_num' %}
            -- A severity that spells out the grade has said it already.
            and ({{ old }}.severity_cd = 'GRADE ' || {{ old }}.grade_num and {{ new }}.severity_cd = 'GRADE ' || {{ new }}.grade_num) is not true
            {%- endif %}
            then '{{ word }} '
            {%- for side in [old, new] %} || {{ "' -> ' || " if loop.last }}
                {%- if name.endswith('_ind') %}case when {{ side }}.{{ name }} = 1 then 'yes' else 'no' end
                {%- else %}coalesce(cast({{ side }}.{{ name }} as text), '(none)')
                {%- endif %}
            {%- endfor %}
        end
    {%- endfor %}
    )
{%- endmacro %}
