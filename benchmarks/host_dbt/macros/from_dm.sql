{#- The end of each input: today's rows, or their log. -#}
{% macro from_dm() -%}
    {{ ', lsn, changed_at from raw.dm_log' if var('kind') == 'changes' else 'from raw.dm' }}
{%- endmacro %}
