{#- A record is a number and an object of its cells. Its --SEQ, under the key '', only breaks ties. -#}
{% macro define_pairing() -%}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._pair_cost(one jsonb, other jsonb) returns bigint
language plpgsql immutable parallel safe as $$
begin
    return (
        select coalesce(sum(case when name = '' then 1 else 1000 end), 0)
        from jsonb_object_keys(one || other) as name
        where one -> name is distinct from other -> name
    );
end
$$
{% endcall %}
{% call trialhouse.helper_function() %}{{ trialhouse.pair_costs_ddl() }}{% endcall %}
{% call trialhouse.helper_function() %}{{ trialhouse.cheapest_assignment_ddl() }}{% endcall %}
{% call trialhouse.helper_function() %}{{ trialhouse.likely_pairs_ddl() }}{% endcall %}
{% call trialhouse.helper_function() %}{{ trialhouse.pair_records_ddl() }}{% endcall %}
{%- endmacro %}


{#-
    `_pair_cost` of each old record against each new one, less a constant. Most cells are the same in all
    old records and the same in all new ones. They cost every pair alike, and are left out.
-#}
{% macro pair_costs_ddl() %}
create or replace function {{ this.schema }}._pair_costs(olds jsonb[], news jsonb[]) returns bigint[]
language plpgsql immutable parallel safe as $$
declare
    names text[];
    weights integer[];
begin
    select array_agg(name), array_agg(case when name = '' then 1 else 1000 end) into names, weights
    from (
        select distinct name
        from (values (olds), (news)) as sides (records)
        cross join lateral (select records[1] as first_record offset 0) as firsts
        cross join unnest(records) as record
        cross join jsonb_object_keys(first_record || record) as name
        where first_record -> name is distinct from record -> name
    ) as varying_cells;

    return array(
        with records as materialized (
            select place, array(select cast(record ->> name as bigint) from unnest(names) as name) as cells
            from unnest(olds || news) with ordinality as given (record, place)
        )

        select (
            select coalesce(sum(weight), 0) from (select unnest(one.cells) as a, unnest(other.cells) as b, unnest(weights) as weight) as both_cells
            where a is distinct from b
        )
        from (select * from records where place <= cardinality(olds)) as one
        cross join (select * from records where place > cardinality(olds) offset 0) as other
        order by one.place, other.place
    );
end
$$
{% endmacro %}


{#- The Hungarian method. `costs` has no more rows than columns. Gives each column's row, or 0. -#}
{% macro cheapest_assignment_ddl() %}
create or replace function {{ this.schema }}._cheapest_assignment(costs bigint[], height integer, width integer) returns integer[]
language plpgsql immutable parallel safe as $$
declare
    far constant bigint := 1e18;
    row_price bigint[] := array_fill(0, array[height]);
    column_price bigint[] := array_fill(0, array[width + 1], array[0]);
    taker integer[] := array_fill(0, array[width + 1], array[0]);
    came_from integer[] := taker;
    slack bigint[];
    is_reached boolean[];
    here integer;
    nearest integer;
    step bigint;
    cost bigint;
begin
    for newcomer in 1..height loop
        -- Find the cheapest way from this row, which waits in column 0, to a free column.
        taker[0] := newcomer;
        here := 0;
        slack := array_fill(far, array[width]);
        is_reached := array_fill(false, array[width + 1], array[0]);
        while taker[here] <> 0 loop
            is_reached[here] := true;
            step := far;
            for place in 1..width loop
                continue when is_reached[place];
                cost := costs[(taker[here] - 1) * width + place] - row_price[taker[here]] - column_price[place];
                if cost < slack[place] then
                    slack[place] := cost;
                    came_from[place] := here;
                end if;
                if slack[place] < step or slack[place] = step and taker[place] = 0 and taker[nearest] <> 0 then
                    step := slack[place];
                    nearest := place;
                end if;
            end loop;
            for place in 0..width loop
                if is_reached[place] then
                    row_price[taker[place]] := row_price[taker[place]] + step;
                    column_price[place] := column_price[place] - step;
                else
                    slack[place] := slack[place] - step;
                end if;
            end loop;
            here := nearest;
        end loop;
        -- Each row on that way moves one column along.
        while here <> 0 loop
            taker[here] := taker[came_from[here]];
            here := came_from[here];
        end loop;
    end loop;
    return taker[1:];
end
$$
{% endmacro %}


{#-
    A few candidates for each record, the cheapest first, by their places in the arrays. Records are sorted
    by the cells that both sides have, the rarest first, so that like ones come to lie side by side.
-#}
{% macro likely_pairs_ddl() %}
create or replace function {{ this.schema }}._likely_pairs(olds jsonb[], news jsonb[])
returns table (old_place integer, new_place integer, cost bigint)
language sql immutable parallel safe as $$
    with cells as (
        select
            records.place,
            hashtextextended((cells.key || '=' || cells.value) collate "C", 0) as cell,
            cells.key <> '' and bool_or(records.place > cardinality(olds)) over alike and bool_or(records.place <= cardinality(olds)) over alike as is_shared,
            count(*) over alike as holder_qty
        from unnest(olds || news) with ordinality as records (record, place)
        cross join lateral jsonb_each_text(records.record) as cells
        window alike as (partition by cells.key collate "C", cells.value collate "C")
    ),

    marked as (
        select
            cast(place as integer) as place,
            array_agg(cell order by holder_qty, cell) filter (where is_shared) as marks
        from cells group by place
    ),

    neighbours as (
        select place, unnest(array_agg(place) over (order by marks, twin_num, place rows between 1 following and 4 following)) as other
        from (select *, row_number() over (partition by marks, place > cardinality(olds) order by place) as twin_num from marked) as numbered
    ),

    -- An array of long values is walked from its start for each subscript, and a JSON array is not.
    candidates as (
        select least(place, other) as old_place, greatest(place, other) - cardinality(olds) as new_place
        from neighbours where (place > cardinality(olds)) <> (other > cardinality(olds))
    )

    select old_place, new_place, {{ this.schema }}._pair_cost((select to_jsonb(olds)) -> (old_place - 1), (select to_jsonb(news)) -> (new_place - 1))
    from candidates order by 3, 1, 2
$$
{% endmacro %}


{#-
    The exact method weighs every old record against every new one, so it is kept to 50 such trials a
    record: 100 against 100, or 50 against any number. A larger group shrinks to that in rounds, each of
    which takes the better half of the likely pairs.
-#}
{% macro pair_records_ddl() %}
create or replace function {{ this.schema }}._pair_records(old_nums bigint[], olds jsonb[], new_nums bigint[], news jsonb[])
returns table (old_num bigint, new_num bigint)
language plpgsql immutable strict parallel safe rows 2 set jit = off as $$
declare
    old_qty bigint := cardinality(olds);
    new_qty bigint := cardinality(news);
    is_taken boolean[];
    taken_qty integer := 0;
    last_cost bigint;
    pair record;
begin
    if old_qty > new_qty then
        return query select turned.new_num, turned.old_num from {{ this.schema }}._pair_records(new_nums, news, old_nums, olds) as turned;
        return;
    end if;

    if old_qty * new_qty <= 50 * (old_qty + new_qty) then
        return query
        select old_nums[chosen.taker], new_nums[chosen.place]
        from unnest({{ this.schema }}._cheapest_assignment(
            {{ this.schema }}._pair_costs(olds, news),
            cardinality(olds), cardinality(news)
        )) with ordinality as chosen (taker, place)
        where chosen.taker > 0;
        return;
    end if;

    is_taken := array_fill(false, array[cardinality(olds) + cardinality(news)]);
    for pair in select * from {{ this.schema }}._likely_pairs(olds, news) loop
        exit when taken_qty * 2 >= old_qty and pair.cost / 1000 > last_cost / 1000;
        continue when is_taken[pair.old_place] or is_taken[old_qty + pair.new_place];
        is_taken[pair.old_place] := true;
        is_taken[old_qty + pair.new_place] := true;
        taken_qty := taken_qty + 1;
        last_cost := pair.cost;
        old_num := old_nums[pair.old_place];
        new_num := new_nums[pair.new_place];
        return next;
    end loop;

    select array_agg(num order by place), array_agg(cells order by place) into old_nums, olds
    from unnest(old_nums, olds) with ordinality as rest (num, cells, place) where not is_taken[place];
    select array_agg(num order by place), array_agg(cells order by place) into new_nums, news
    from unnest(new_nums, news) with ordinality as rest (num, cells, place) where not is_taken[old_qty + place];

    if taken_qty * 8 >= old_qty then
        return query select * from {{ this.schema }}._pair_records(old_nums, olds, new_nums, news);
    else
        -- So little is alike that further rounds would not end soon. The rest pair in their order.
        return query select * from unnest(old_nums, new_nums[:cardinality(old_nums)]);
    end if;
end
$$
{% endmacro %}
