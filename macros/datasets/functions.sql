{#- Functions on a layout's variables, and on the cells of the few rows that need more than a split. -#}
{% macro dataset_functions_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
-- The variables with `--` for the domain's prefix, which in APMH is MH.
create or replace function {{ staging }}.generic_names(dataset text, names text[]) returns text[]
language plpgsql immutable parallel safe as $$
declare
    prefix text := left(dataset, 2);
    other text;
begin
    foreach other in array array[right(dataset, 2), dataset] loop
        if names && array[other || 'SEQ', other || 'TESTCD', other || 'TERM', other || 'TRT'] then
            prefix := other;
        end if;
    end loop;
    return array(
        select case
            when starts_with(name, prefix) and name not in ('STUDYID', 'DOMAIN', 'USUBJID', 'POOLID', 'APID', 'RDOMAIN', 'VISITNUM')
                and dataset !~ '^(SUPP|SQ..|REL|POOLDEF)'
                then '--' || substr(name, length(prefix) + 1)
            else name
        end
        from unnest(names) with ordinality as variables (name, num)
        order by num
    );
end
$$;

-- The places of the variables that `listed` has under neither of their names.
create or replace function {{ staging }}.places_outside(names text[], generic text[], listed text[]) returns integer[]
language plpgsql immutable parallel safe as $$
begin
    return array(
        select num from generate_subscripts(names, 1) as num
        where (array[names[num], generic[num]] && listed) is not true order by num
    );
end
$$;

-- The place of each variable of a key, or NULL for one that the layout lacks.
create or replace function {{ staging }}.key_places(names text[], generic text[], key text) returns integer[]
language plpgsql immutable parallel safe as $$
declare
    wanted text[] := regexp_split_to_array(btrim(key), '[\s,]+');
begin
    if cardinality(wanted) > {{ trialhouse.longest_key() }} then
        raise exception 'A key in seeds/dataset_key.csv has more than {{ trialhouse.longest_key() }} variables: %', key;
    end if;
    return array(
        select coalesce(array_position(names, name), array_position(generic, name))
        from unnest(wanted) with ordinality as variables (name, num)
        order by num
    );
end
$$;

-- The same for a declared key, whose names may hold spaces.
create or replace function {{ staging }}.places_in(names text[], wanted text[]) returns integer[]
language plpgsql immutable parallel safe as $$
begin
    return array(select array_position(names, name) from unnest(wanted) with ordinality as variables (name, num) order by num);
end
$$;

-- Whether a date ends in a plain time. Looking that up is ten times as fast as a pattern.
create or replace function {{ staging }}.has_plain_time(dtc text) returns boolean
language sql immutable parallel safe as $$
    select
        substr(dtc, 11, 6) = any('{ {%- for minute in range(1440) %}{{ "T%02d:%02d" % (minute // 60, minute % 60) }}{{ "," if not loop.last }}{% endfor -%} }')
        and substr(dtc, 17) = any('{""{% for second in range(60) %},:{{ "%02d" % second }}{% endfor %}}')
$$;

-- The Sk of each subject. Records mostly come subject by subject, and a run of them is hashed once.
create or replace function {{ staging }}.subject_keys(tenant_sk integer, study_id text, subject_ids text[]) returns bigint[]
language plpgsql immutable parallel safe as $$
declare
    subject_id text;
    previous_id text;
    sk bigint;
    sks bigint[] := '{}';
begin
    foreach subject_id in array coalesce(subject_ids, '{}') loop
        if subject_id is distinct from previous_id then
            previous_id := subject_id;
            sk := case when subject_id is not null then {{ staging }}.study_subject_key(tenant_sk, study_id, subject_id) end;
        end if;
        sks := array_append(sks, sk);
    end loop;
    return sks;
end
$$;

create or replace function {{ staging }}.without_cells(cell_txt text, separator text, places integer[]) returns text
language plpgsql immutable parallel safe as $$
declare
    cells text[] := string_to_array(cell_txt, separator);
    place integer;
begin
    foreach place in array places loop
        cells[place] := '';
    end loop;
    return array_to_string(cells, separator);
end
$$;
{% endmacro %}
