"""The tenants of the story whose datasets are compared. Each subject is named after its case."""

import random

BEFORE, AFTER = "2024-01-01", "2024-02-01"
LONG_CELL = "x" * 1_000_000
CROWD = 1500

_AE = "STUDYID,DOMAIN,USUBJID,AESEQ,AETERM,AESTDTC,AESEV"
_SUPP = "STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,QNAM,QVAL"
_RELREC = "STUDYID,RDOMAIN,USUBJID,IDVAR,IDVARVAL,RELID"
_CO = "STUDYID,DOMAIN,RDOMAIN,USUBJID,COSEQ,IDVAR,IDVARVAL,COVAL"

_RECORDS = {
    BEFORE: {
        "ae": f"""
            {_AE}
            S,AE,edited,1,Rash,2023-01,MILD
            S,AE,edited,2,Gone,2023-01,MILD
            S,AE,renumbered,1,Rash,2023-01,MILD
            S,AE,renumbered,2,Cough,2023-01,MILD
            S,AE,swapped,1,Rash,2023-01,MILD
            S,AE,swapped,2,Cough,2023-01,MILD
            S,AE,namesakes,1,Rash,2023-01,MILD
            S,AE,namesakes,2,Rash,2023-01,SEVERE
            S,AE,worsened,1,Rash,2023-01,MILD
            S,AE,worsened,2,Rash,2023-01,SEVERE
            S,AE,twins,1,Rash,2023-01,MILD
            S,AE,twins,2,Rash,2023-01,MILD
            S,AE,halved,1,Rash,2023-01,MILD
            S,AE,halved,2,Rash,2023-01,MILD
            S,AE,steady,1,Rash,2023-01,MILD
        """,
        "suppae": f"""
            {_SUPP}
            S,AE,edited,AESEQ,1,FLAG,a
            S,AE,edited,AESEQ,2,FLAG,b
            S,AE,renumbered,AESEQ,1,FLAG,a
            S,AE,renumbered,AESEQ,2,FLAG,b
            S,AE,swapped,AESEQ,1,FLAG,a
            S,AE,namesakes,AESEQ,1,FLAG,a
            S,AE,worsened,AESEQ,1,FLAG,a
            S,AE,worsened,AESEQ,2,FLAG,b
            S,AE,twins,AESEQ,1,FLAG,a
            S,AE,twins,AESEQ,2,FLAG,b
            S,AE,steady,AESEQ,1,FLAG,a
            S,AE,orphan,AESEQ,1,FLAG,a
        """,
        "relrec": f"{_RELREC}\nS,AE,renumbered,AESEQ,1,R\nS,AE,swapped,AESEQ,2,R\nS,AE,,AESPID,,R",
        "co": f"{_CO}\nS,CO,AE,renumbered,1,AESEQ,1,Itchy\nS,CO,,edited,1,,,Late",
        "vs": "STUDYID,USUBJID,VSSEQ,VSTESTCD,VSPOS,VSBLANK\nS,1,1,HR,SITTING,\nS,2,1,HR,SUPINE,",
        "ex": "STUDYID,USUBJID,EXSEQ,EXTRT,EXDOSE\nS,1,1,SECRET,1",
        "tv": "STUDYID,VISITNUM,VISIT,ARMCD\nS,1,First,SECRET",
        "dm": "STUDYID,USUBJID,SEX,ARM,DTHFL\nS,1,F,SECRET,",
    },
    AFTER: {
        "ae": f"""
            {_AE}
            S,AE,edited,1,New,2023-01,MILD
            S,AE,edited,2,Rash,2023-01,SEVERE
            S,AE,renumbered,7,Cough,2023-01,MILD
            S,AE,renumbered,8,Rash,2023-01,MILD
            S,AE,swapped,1,Cough,2023-01,MILD
            S,AE,swapped,2,Rash,2023-01,MILD
            S,AE,namesakes,1,Rash,2023-01,MILD
            S,AE,namesakes,2,Rash,2023-01,SEVERE
            S,AE,worsened,1,Rash,2023-01,SEVERE
            S,AE,worsened,2,Rash,2023-01,MODERATE
            S,AE,twins,3,Rash,2023-01,MILD
            S,AE,twins,4,Rash,2023-01,MILD
            S,AE,halved,2,Rash,2023-01,MILD
            S,AE,steady,1,Rash,2023-01,MILD
        """,
        "suppae": f"""
            {_SUPP}
            S,AE,edited,AESEQ,2,FLAG,c
            S,AE,renumbered,AESEQ,"   8",FLAG,a
            S,AE,renumbered,AESEQ,7.0,FLAG,b
            S,AE,swapped,AESEQ,1,FLAG,a
            S,AE,namesakes,AESEQ,2,FLAG,a
            S,AE,worsened,AESEQ,2,FLAG,a
            S,AE,worsened,AESEQ,1,FLAG,b
            S,AE,twins,AESEQ,4,FLAG,a
            S,AE,twins,AESEQ,3,FLAG,b
            S,AE,steady,AESEQ,1,FLAG,z
            S,AE,orphan,AESEQ,1.0,FLAG,a
        """,
        "co": f"{_CO}\nS,CO,AE,renumbered,2,AESEQ,8,Itchy\nS,CO,,edited,2,,,Early",
        "vs": "STUDYID,USUBJID,VSSEQ,VSTESTCD,EPOCH,ARM\nS,1,1,HR,RUN-IN,SECRET\nS,2,1,HR,RUN-IN,",
        "ex": "STUDYID,USUBJID,EXSEQ,EXTRT,EXDOSE\nS,1,1,SECRET,2",
        "tv": "STUDYID,VISITNUM,VISIT,ARMCD\nS,1,First,SECRET2",
        "dm": "STUDYID,USUBJID,SEX,ARM,DTHFL\nS,1,M,SECRET2,",
    },
}

# Each day has one kind of change.
_DM = "STUDYID,USUBJID,SEX,INVNAM,SPONSORS"
_QUIET = {
    "2024-01-01": {"dm": f"{_DM}\nS,1,F,,", "ae": f"{_AE}\nS,AE,1,1,Rash,,"},
    "2024-02-01": {"dm": f"{_DM}\nS,1,F,Y,"},
    "2024-03-01": {"ae": f"{_AE}\nS,AE,1,2,Rash,,"},
    "2024-04-01": {"dm": f"{_DM}\nS,1,M,Y,"},
    "2024-05-01": {"dm": f"{_DM}\nS,1,M,Y,hidden"},
    "2024-06-01": {"ae": "\n".join([_AE, *(f"S,AE,1,{n},Rash,{2000 + n}," for n in range(1, 22))])},
}

_QUALIFIED = {
    BEFORE: {
        "dm": "STUDYID,USUBJID,SEX\nS,1,F\nS,2,F",
        "suppdm": f"{_SUPP}\nS,DM,1,,,ITT,Y\nS,DM,1,,,BLANK,",
        "lb": """
            STUDYID,USUBJID,POOLID,LBSEQ,LBTESTCD,LBSPID,LBGRPID
            S,1,,1,A,01,G
            S,1,,2,B,1,G
            S,2,,1,C,,
            S,,P,1,D,,
            S,,Q,1,E,,
        """,
        "supplb": f"""
            {_SUPP},POOLID
            S,LB,1,LBSEQ,"  1.0",BYSEQ,a,
            S,LB,1,LBSPID,1,BYSPID,b,
            S,LB,1,LBGRPID,G,BYGROUP,c,
            S,LB,1,LBSEQ,2,BYGROUP,d,
            S,LB,1,LBNONE,1,LOST,e,
            S,LB,,LBSEQ,1,POOLED,f,P
        """,
        "suppqual": f"{_SUPP}\nS,DM,2,,,OLD,g\nS,LB,2,LBSEQ,1,OLD,h",
    },
    AFTER: {"suppdm": f"{_SUPP}\nS,DM,1,,,ITT,N\nS,DM,1,,,BLANK,"},
}

VARIABLES = ["AESEV", "AESER", "AEREL", "AEOUT", "AESPID"]
Group = list[tuple[str, ...]]


def _small_groups() -> dict[str, tuple[Group, Group]]:
    """By subject, its old and new records, which all have one key."""
    chance = random.Random(1)

    def records() -> Group:
        cells = ["", "a", "b", "c"][: chance.randint(2, 4)]
        return [tuple(chance.choices(cells, k=len(VARIABLES))) for _ in range(chance.randint(0, 6))]

    return {f"small{number}": (records(), records()) for number in range(150)}


def _large_group(size: int) -> tuple[Group, Group]:
    """Two cells tell each record and another changes, so no pair can differ in fewer than one."""
    chance = random.Random(size)
    old = [(f"a{n % 40}", f"b{n // 40}", *chance.choices("abc", k=2), "x") for n in range(size)]
    new = [(*record[:-1], "y") for record in old]
    return old, chance.sample(new, size - 10)


SMALL_GROUPS = _small_groups()
_GROUPS = SMALL_GROUPS | {"ordinary": _large_group(70), "huge": _large_group(CROWD)}


def _crowded(side: int) -> dict[str, str]:
    rows = [
        ",".join(["S", subject, str(number), "Rash", *record])
        for subject, sides in _GROUPS.items()
        for number, record in enumerate(sides[side], 1)
    ]
    long = [f"S,1,{n},{LONG_CELL},{n}{side}{LONG_CELL[2:]}" for n in (1, 2)]
    return {
        "ae": "\n".join([",".join(["STUDYID,USUBJID,AESEQ,AETERM", *VARIABLES]), *rows]),
        "mh": "\n".join(["STUDYID,USUBJID,MHSEQ,MHTERM,MHDECOD", *long]),
    }


DATASET_STORY = {
    "records": _RECORDS,
    "quiet": _QUIET,
    "qualified": _QUALIFIED,
    "crowded": {BEFORE: _crowded(0), AFTER: _crowded(1)},
}
