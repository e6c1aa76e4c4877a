{% macro history_functions_ddl() %}
{%- set staging = trialhouse.schemas().staging %}
-- A running union of periods. As a window function, range_agg would sort all earlier rows for each row.
create or replace aggregate {{ staging }}.union_of(tsmultirange) (
    sfunc = multirange_union, stype = tsmultirange, initcond = '{}', parallel = safe
);

{{ trialhouse.graph_parts_ddl(staging ~ '.graph_parts') }};

-- The nodes of a graph from which its edges lead back to themselves.
create or replace function {{ staging }}.nodes_on_cycles(parents text[], children text[]) returns setof text
language sql immutable parallel safe as $$
    select distinct parent from {{ staging }}.graph_parts(parents, children) where parent_part = child_part
$$;
{% endmacro %}
