{#- Each value of the contract's primary key that is repeated, or has a NULL in it. -#}
{% test primary_key(model) %}
{%- set key = trialhouse.contracted_key(model) %}

select
    {{ key | join(', ') }},
    count(*) as row_qty
from {{ model }}
group by {{ key | join(', ') }}
having count(*) > 1 or num_nulls({{ key | join(', ') }}) > 0

{% endtest %}
