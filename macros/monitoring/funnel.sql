{% macro funnel(measures) -%}
pooled as (
    select
        *,
        cast(sum(observed_qty) over study / sum(base_qty) over study as double precision) as mean_qty,
        count(*) over study as site_qty,
        base_qty / sum(base_qty) over study as weight_qty,
        -- Pearson's chi-square of the subjects about their own site's figure. For one count a subject, it is their number less one.
        (square_qty - observed_qty ^ 2 / base_qty)
        * case when is_share then (base_qty - 1) / nullif(base_qty - observed_qty, 0) else 1 end
        * base_qty / nullif(observed_qty, 0) as chi_square_qty
    from {{ measures }}
    where site_id is not null and observed_qty is not null and base_qty > 0
    window study as (partition by measure_cd)
),

-- The roots make a site's variance depend on its size alone.
scored as materialized (
    select
        *,
        case
            when is_share then 2 * sqrt(base_qty) * (asin(sqrt(observed_qty / base_qty)) - asin(sqrt(mean_qty)))
            else 2 * (sqrt(observed_qty) - sqrt(mean_qty * base_qty))
        end as plain_z
    from pooled
    where site_qty >= 3 and mean_qty > 0 and not (is_share and mean_qty >= 1)
),

-- Between sites, the outer tenths are pulled in, so that a stray site does not widen its own limits. That takes
-- ten sites, and would leave sites which differ by chance alone with a variance of 0.678655.
dispersed as (
    select
        *,
        greatest(
            1,
            sum(chi_square_qty) over study / nullif(sum(subject_qty - 1) filter (where chi_square_qty is not null) over study, 0),
            case when site_qty >= 10 then avg(least(greatest(plain_z, low_z), high_z) ^ 2) over study / 0.678655 end
        ) as dispersion_qty,
        -- Among a few sites, one that strays drags the mean away from all others.
        site_qty >= 10 or rank() over (study order by plain_z ^ 2 / (1 - weight_qty) desc) = 1 as may_be_marked
    from scored
    inner join (
        select
            measure_cd,
            percentile_cont(0.1) within group (order by plain_z) as low_z,
            percentile_cont(0.9) within group (order by plain_z) as high_z
        from scored group by measure_cd
    ) as deciles using (measure_cd)
    window study as (partition by measure_cd)
),

funnel as (
    select
        site_id, measure_cd, observed_qty, base_qty, dispersion_qty, tails.chance_qty,
        mean_qty * base_qty as expected_qty,
        plain_z / sqrt(dispersion_qty) as z_qty,
        case
            when may_be_marked and subject_qty >= 3 and abs(plain_z) / sqrt(dispersion_qty) > 3.0902 and tails.chance_qty < 0.001
                then case when plain_z > 0 then 'HIGH' else 'LOW' end
        end as mark_cd
    from dispersed
    cross join lateral ({{ trialhouse.exact_tail() }}) as tails
)
{%- endmacro %}


{#-
    A query of the chance of a count as far out as `observed_qty`, on its side. The count is beta-binomial or
    negative binomial, with the study's dispersion. At a dispersion of 1 those are the binomial and Poisson.

    Each count's chance is a multiple of the one before. They are multiplied as logarithms, since they can be tiny.
-#}
{% macro exact_tail() -%}
    select
        case
            when plain_z > 0 then greatest(1 - sum(chance) filter (where num < observed_qty), 0)
            else least(sum(chance), 1)
        end as chance_qty
    from (
        select num, exp(greatest(sum(case
            when num = 0 and is_share then (
                select sum(ln(1 - mean_qty / (1 + trial * excess))) from generate_series(0, cast(base_qty as integer) - 1) as trial
            )
            when num = 0 and excess < 1e-9 then -base_qty * mean_qty
            when num = 0 then -base_qty * mean_qty * ln(dispersion_qty) / excess
            when is_share then ln((base_qty - num + 1) / num * (mean_qty + (num - 1) * excess) / (1 - mean_qty + (base_qty - num) * excess))
            else ln((base_qty * mean_qty + (num - 1) * excess) / (num * dispersion_qty))
        end) over (order by num), -700)) as chance
        from generate_series(0, cast(observed_qty as integer)) as num
        cross join lateral (
            select (dispersion_qty - 1) / case when is_share then greatest(base_qty - dispersion_qty, 1) else 1 end as excess
        ) as spread
    ) as counts
{%- endmacro %}
