{#-
    A function that gives each edge of a graph with the parts that its ends are in. Two nodes are in one
    part if each leads to the other. This is Tarjan's algorithm, whose work grows with the edges; a
    recursive query would hold every pair of nodes that a path joins.
-#}
{% macro graph_parts_ddl(name) -%}
create or replace function {{ name }}(parents text[], children text[])
returns table (parent text, child text, parent_part integer, child_part integer)
language plpgsql immutable strict parallel safe as $$
declare
    edge_qty integer := cardinality(parents);
    -- The nodes by number: each edge's parent, and then each edge's child.
    ends integer[] := array(
        select dense_rank() over (order by given.node collate "C")
        from unnest(parents || children) with ordinality as given (node, seq)
        order by given.seq
    );
    zeros integer[] := array_fill(0, array[2 * edge_qty]);
    first_edge integer[] := zeros;
    next_edge integer[] := zeros;
    part integer[] := zeros;
    -- The nodes that are in no part yet, each one's place among them, and the lowest that it leads to.
    waiting integer[] := zeros;
    place integer[] := zeros;
    lowest integer[] := zeros;
    route integer[] := zeros;
    top integer := 0;
    depth integer;
    node integer;
    target integer;
begin
    for edge in 1..edge_qty loop
        next_edge[edge] := first_edge[ends[edge]];
        first_edge[ends[edge]] := edge;
    end loop;
    for edge in 1..edge_qty loop
        continue when place[ends[edge]] > 0;
        depth := 1;
        route[1] := ends[edge];
        while depth > 0 loop
            node := route[depth];
            if place[node] = 0 then
                top := top + 1;
                waiting[top] := node;
                place[node] := top;
                lowest[node] := top;
            end if;
            target := ends[edge_qty + nullif(first_edge[node], 0)];
            if target is null then
                while lowest[node] = place[node] and top >= place[node] loop
                    part[waiting[top]] := node;
                    top := top - 1;
                end loop;
                depth := depth - 1;
            elsif place[target] = 0 then
                depth := depth + 1;
                route[depth] := target;
            else
                if part[target] = 0 then
                    lowest[node] := least(lowest[node], lowest[target]);
                end if;
                first_edge[node] := next_edge[first_edge[node]];
            end if;
        end loop;
    end loop;
    return query
    select edges.parent, edges.child, part[edges.parent_num], part[edges.child_num]
    from unnest(parents, children, ends[:edge_qty], ends[edge_qty + 1:]) as edges (parent, child, parent_num, child_num);
end
$$
{%- endmacro %}
