{#-
    The one reader of directives. A directive is a comment, so that the SQL runs without it:

        /*@kind name: body */           says something, or holds SQL for later
        /*@kind name*/ stand_in         marks one word, which a run replaces

    Comments do not nest here, so inside a body a mark is spelled @kind(name).
-#}
{% macro directive_grammar() %}
    {% set word = '(?:"[^"]*"|\'[^\']*\'|[\\w.:])+' %}
    {% set marks = 'work|list|has_rows|changes|value|argument|constant|stage' %}
    {% do return({
        'in_query': '(?s)/\\*@(?:(work_table|recompute_by|if_incremental|index|function|in_work_tables|shortcut|staged) ?(\\w*): (.*?) \\*/'
            ~ '|(' ~ marks ~ ') ([^\\s*]+)\\*/ (' ~ word ~ '))',
        'mark': '/\\*@(work|value|argument) (\\S+)\\*/ ' ~ word,
        'in_body': '@(' ~ marks ~ ')\\(([^\\s()]+)\\)',
        'left_over': '/\\*@[^\\n]{0,60}|@(?:' ~ marks ~ ')\\([^\\s()]+\\)',
    }) %}
{% endmacro %}


{% macro block_directive(kind, name, body) -%}
    {%- set body = modules.re.sub(trialhouse.directive_grammar().mark, '@\\1(\\2)', body | trim) if '/*@' in body else body | trim -%}
    {%- if '/*' in body or '*/' in body -%}
        {%- do exceptions.raise_compiler_error('The block of `' ~ kind ~ '` holds a /* comment */ or another directive, which cannot be nested.') -%}
    {%- endif -%}
    /*@{{ kind }}{{ ' ' ~ name if name }}: {{ body }} */
{%- endmacro %}


{#-
    What the directives in a model's SQL say. `pieces` is its query: texts, and between them each
    directive that has a place in it, as (kind, name, body or stand-in).
-#}
{% macro parse_directives(sql) %}
    {% set re, grammar = modules.re, trialhouse.directive_grammar() %}
    {% set found = {'pieces': [], 'work_tables': {}, 'index': [], 'function': [], 'in_work_tables': [], 'marks': []} %}
    {% for text, kind, name, body, mark, marked, stand_in in re.split(grammar.in_query, sql) | batch(7, '') %}
        {% for left_over in re.findall(grammar.left_over, text) if '@' in text %}
            {% do exceptions.raise_compiler_error(
                '`' ~ left_over ~ '` is left over in the query of ' ~ model.name ~ '. It is no directive, or belongs inside '
                ~ '`work_table` or `if_incremental`. See macros/maintained/directives.sql.'
            ) %}
        {% endfor %}
        {% do found.pieces.append(text) %}
        {% if mark %}
            {% do found.pieces.append((mark, marked, stand_in)) %}
            {% do found.marks.append((mark, marked)) %}
        {% elif kind == 'recompute_by' %}
            {% do found.update(recompute_by=body) %}
            {% do found.marks.append(('work', 'scope')) %}
            {% do found.work_tables.update(stale=['select * from ' ~ this ~ ' where ' ~ trialhouse.in_scope(body)]) %}
        {% elif kind %}
            {% do found.marks.extend(re.findall(grammar.in_body, body)) %}
            {% set listed = found.work_tables.setdefault(name, []) if kind == 'work_table' else found.get(kind) %}
            {% if listed is none %}
                {% do found.pieces.append((kind, name, body)) %}
            {% elif body not in listed %}
                {% do listed.append(body) %}
            {% endif %}
        {% endif %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{#- The names in all marks of one kind, in the query or in a body. -#}
{% macro marked(directives, kind) %}
    {% do return(directives.marks | selectattr('0', 'eq', kind) | map('last') | unique | list) %}
{% endmacro %}


{% macro work_tables_in(body) %}
    {% set marks = modules.re.findall(trialhouse.directive_grammar().in_body, body) %}
    {% do return(marks | selectattr('0', 'in', ['work', 'list', 'has_rows']) | map('last') | unique | list) %}
{% endmacro %}


{#-
    The model's query. `how` is 'whole'; 'part', for the rows that the work tables mark out; 'first', for an
    empty table; or 'function', where each argument is a parameter. With `staging`, what is staged is
    worked out on the way, and the query reads it from a work table.
-#}
{% macro query_of(directives, state, how='whole', staging=false) %}
    {% set texts, skip = [], namespace(word=false) %}
    {% for piece in directives.pieces %}
        {% if piece is string %}
            {% do texts.append(modules.re.sub('^ \\w+', '', piece) if skip.word else piece) %}
            {% set skip.word = false %}
        {% else %}
            {% set kind, name, text = piece %}
            {% if kind == 'if_incremental' %}
                {% do texts.append(trialhouse.fill_in(text, state) ~ '\n' if how == 'part' else '') %}
            {% elif kind == 'shortcut' %}
                {#- With `exists`, the planner would bet on an early find, and lose when there is none. #}
                {% set is_asked = staging if '@stage(' in text else how == 'first' %}
                {% set skip.word = is_asked and not trialhouse.fetch_value('(select count(*) from (' ~ trialhouse.fill_in(text, state) ~ ') as obstacles)') %}
                {% do texts.append(name if skip.word else '') %}
            {% elif kind == 'staged' %}
                {% do trialhouse.fill_stage(text, texts | join ~ ' select * from ' ~ text, state) if staging %}
            {% elif kind == 'stage' and staging %}
                {% do texts.append(trialhouse.work_table_name(name)) %}
            {% elif kind == 'value' or (kind, how) in [('work', 'part'), ('argument', 'function')] %}
                {% do texts.append(trialhouse.value_of_mark(kind, name, state)) %}
            {% else %}
                {% do texts.append(text) %}
            {% endif %}
        {% endif %}
    {% endfor %}
    {% do return(texts | join | trim) %}
{% endmacro %}


{#- A body, with its marks replaced. -#}
{% macro fill_in(body, state) %}
    {% set texts = [] %}
    {% for text, kind, name in modules.re.split(trialhouse.directive_grammar().in_body, body) | batch(3, '') %}
        {% do texts.extend([text, trialhouse.value_of_mark(kind, name, state)] if kind else [text]) %}
    {% endfor %}
    {% do return(texts | join) %}
{% endmacro %}


{% macro value_of_mark(kind, name, state) %}
    {% if kind in ['work', 'stage'] %}
        {% do return(trialhouse.work_table_name(name)) %}
    {% elif kind == 'argument' %}
        {% do return(state.get('arguments', {}).get(name, name)) %}
    {% elif kind == 'changes' %}
        {% do return(trialhouse.queued_keys(state.name, name)) %}
    {% elif kind == 'value' %}
        {% set value = state[name] %}
        {% do return(trialhouse.quoted('{' ~ value | join(',') ~ '}' if name == 'landing_tables' else value) if name in ['landing_tables', 'known_at'] else value | string) %}
    {% elif (kind, name) not in state.fetched %}
        {% set table = trialhouse.work_table_name(name) %}
        {% do state.fetched.update({(kind, name):
            trialhouse.fetch_value('exists (select 1 from ' ~ table ~ ' limit 1)') | lower if kind == 'has_rows' else
            trialhouse.bigint_array(trialhouse.fetch_json("select coalesce(json_agg(distinct scope_key), '[]')::text from " ~ table))
        }) %}
    {% endif %}
    {% do return(state.fetched[(kind, name)]) %}
{% endmacro %}


{% macro bigint_array(numbers) -%}
    cast('{{ '{' ~ numbers | join(',') ~ '}' }}' as bigint[])
{%- endmacro %}
