-- One row per day from 1900 to 2099.
{{ wait_for(ref('tenant')) }}
with days as (
    select date '1900-01-01' + generate_series(0, date '2099-12-31' - date '1900-01-01') as day_dt
)

select
    cast(to_char(day_dt, 'YYYYMMDD') as integer) as calendar_dk,
    day_dt as calendar_dt,
    cast(date_part('year', day_dt) as smallint) as year_num,
    cast(date_part('quarter', day_dt) as smallint) as quarter_num,
    cast(date_part('month', day_dt) as smallint) as month_num,
    cast(date_part('day', day_dt) as smallint) as day_num,
    cast(date_part('isoyear', day_dt) as smallint) as iso_year_num,
    cast(date_part('week', day_dt) as smallint) as iso_week_num,
    cast(date_part('isodow', day_dt) as smallint) as weekday_num,
    to_char(day_dt, 'FMMonth') as month_nm,
    to_char(day_dt, 'FMDay') as weekday_nm
from days
