"""Refuses a code whose 31-bit key another code has. See macros/keys/code_claims.sql."""

from collections.abc import Sequence

from psycopg import sql

from trialhouse.catalogue.entities import read_seeded_codes
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery
from trialhouse.landing.incoming import compose
from trialhouse.landing.planning import OF_PLANNED
from trialhouse.postgres.connection import Connection

_SENT = f"""
select
    {{domain}} as domain_cd, left(sent.{{column}}, 80) as cd,
    min(array[sent.part_num, sent.row_num]) as place, {{name}} as column_nm
from {{incoming}} as sent
inner join pg_temp.planned on {OF_PLANNED}
where sent.{{column}} is not null and planned.delivery_num = any(%(numbers)s)
group by 2
"""
_KEYED = """
create temp table sent_code on commit drop as
select $staging.code_key(domain_cd, cd) as code_sk, * from ({}) as codes
"""
_CLAIM = """
insert into $ledger.code_claim
select distinct on (code_sk) code_sk, domain_cd, cd from pg_temp.sent_code order by code_sk, place
on conflict do nothing
"""

# A key is its seeded code's, else its claim's, else that of the first row to bring it.
_FIRST_COLLISION = """
with holders as (
    select distinct on (code_sk) code_sk, domain_cd, cd
    from (
        select $staging.code_key(domain_cd, cd) as code_sk, domain_cd, cd, '{-2}'::bigint[] as place
        from unnest(cast(%s as text[]), cast(%s as text[])) as seeded (domain_cd, cd)
        union all
        select code_sk, domain_cd, cd, '{-1}' from $ledger.code_claim
        union all
        select code_sk, domain_cd, cd, place from pg_temp.sent_code
    ) as rivals
    order by code_sk, place
)

select sent.place, sent.column_nm, sent.cd
from pg_temp.sent_code as sent
inner join holders using (code_sk)
where (sent.domain_cd, sent.cd) <> (holders.domain_cd, holders.cd)
order by sent.place
limit 1
"""


def claim_codes(connection: Connection, deliveries: Sequence[Delivery], *, dry_run: bool) -> None:
    """The claims stand only if the load commits."""
    sent = [
        compose(
            dataset,
            _SENT,
            domain=sql.Literal(domain),
            column=sql.Identifier(column),
            name=sql.Literal(column),
        )
        for dataset in dict.fromkeys(each.dataset for each in deliveries)
        for column, domain in dataset.codes.items()
    ]
    if not sent:
        return
    keyed = sql.SQL(_KEYED).format(sql.SQL("union all").join(sent))
    connection.execute(keyed, {"numbers": [each.number for each in deliveries]})
    if not dry_run:
        connection.execute(_CLAIM)
    seeded = [list(column) for column in zip(*read_seeded_codes(), strict=True)]
    for (part_num, row), column, code in connection.execute(_FIRST_COLLISION, seeded):
        # The other code may be another tenant's, so it goes unnamed.
        raise InputRefusedError(
            next(each.part.place for each in deliveries if each.part.number == part_num),
            f"{column} is {code!r}, which hashes to the same key as another code that the "
            "warehouse has. Spell it differently.",
            row=row,
        )
