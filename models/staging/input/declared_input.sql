-- One row per input. Every snapshot is built after this view, and so after all of them.
{{ config(enabled=inputs() != []) }}
{{ wait_for_inputs() }}

{% for input in inputs() %}
    {{ 'union all' if not loop.first }}
    select
        {{ quoted(input.model) }} as input_nm,
        '{{ input.entity }}' as entity_nm,
        '{{ input.kind }}' as kind_cd,
        {{ quoted(input.sender) }} as sender_nm
{% endfor %}
