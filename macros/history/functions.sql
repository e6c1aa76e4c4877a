{% macro history_functions_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
-- A running union of periods. As a window function, range_agg would sort all earlier rows for each row.
create or replace aggregate {{ staging }}.union_of(tsmultirange) (
    sfunc = multirange_union, stype = tsmultirange, initcond = '{}', parallel = safe
);

-- The nodes of a graph from which its edges lead back to themselves.
create or replace function {{ staging }}.nodes_on_cycles(parents text[], children text[]) returns setof text
language sql immutable parallel safe as $$
    with recursive edges as (
        select * from unnest(parents, children) as edge (parent, child)
    ),

    reached as (
        select parent, child from edges
        union
        select reached.parent, edges.child from reached inner join edges on reached.child = edges.parent
    )

    select parent from reached where parent = child
$$;
{% endmacro %}
