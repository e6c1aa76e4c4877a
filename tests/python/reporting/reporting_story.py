"""The deliveries that the reporting tests ask about: each tenant's files, by as-of day."""

import textwrap
from pathlib import Path

from dataset_story import DATASET_STORY
from identity_story import IDENTITY_STORY
from monitoring_story import MONITORING_STORY
from page_story import PAGE_STORY
from safety_story import SAFETY_STORY
from status_story import STATUS_STORY

from warehouse import Warehouse

SCRIPT, FORMULA = "</script><script>alert(1)</script>", "=1+1"
LINK = "<a href='x'>x</a>"
LONGEST = "x" * 1_000_000

_DM = "STUDYID,USUBJID,SITEID,SEX,AGE,ARMCD,RFICDTC,RFSTDTC,RFPENDTC"
_DS = "STUDYID,USUBJID,DSCAT,EPOCH,DSDECOD,DSSTDTC"
_TS = "STUDYID,TSSEQ,TSPARMCD,TSVAL"
_LINKS = "study_id,parent_activity_id,child_activity_id,relationship_type_cd"

# Each subject of study S is named after what becomes of it.
_SUBJECTS = f"""
    {_DM}
    S,waits,2,F,20,,2023-03-01,,
    S,fails,2,M,20,SCRNFAIL,2023-01-05,,2023-01-09
    S,declines,2,M,20,,2023-01-05,,
    S,stays,1,F,20,SECRET,2023-01-01,2023-02,
    S,completes,1,F,20,SECRET,2023-01-01,2023-01-10,2023-06-01
    S,dies,1,M,20,B,2023-01-01,2023-01-10,2023-05-01
    S,leaves,1,F,20,B,2023-01-01,,2023-03-01
    T,completes,9,F,20,B,2023-06-01,2023-06-01,
    T,leaves,9,F,20,B,2023-03-02,2023-03-02,
"""
_DISPOSITIONS = f"""
    {_DS}
    S,declines,DISPOSITION EVENT,SCREENING,WITHDRAWAL BY SUBJECT,2023-01-07
    S,stays,DISPOSITION EVENT,SCREENING,COMPLETED,2023-01-20
    S,stays,OTHER EVENT,,FINAL LAB VISIT,2023-04-01
    S,completes,DISPOSITION EVENT,TREATMENT,ADVERSE EVENT,2023-02-01
    S,completes,DISPOSITION EVENT,FOLLOW-UP,COMPLETED,2023-06-01
    S,dies,DISPOSITION EVENT,TREATMENT,ADVERSE EVENT,2023-05-01
    S,dies,DISPOSITION EVENT,TREATMENT,DEATH,2023-05-01
    S,leaves,,,INFORMED CONSENT OBTAINED,2023-01-01
    S,leaves,,,RANDOMIZED,2023-01-15
    S,leaves,,,Lost to follow-up,2023-03-01
"""

STORY: dict[str, dict[str, dict[str, str]]] = {
    **PAGE_STORY,
    **DATASET_STORY,
    **STATUS_STORY,
    **SAFETY_STORY,
    **IDENTITY_STORY,
    **MONITORING_STORY,
    "trial": {
        "2024-01-01": {"dm": _SUBJECTS, "pooldef": "STUDYID,POOLID,USUBJID\nS,P1,stays"},
        "2024-02-01": {"ds": _DISPOSITIONS},
    },
    "edits": {
        "2024-01-01": {
            "dm": f"{_DM}\nS,1,1,F,old,SECRET,,,\nS,2,1,F,30,B,,,\nS,3,1,F,30,B,,,",
            "ds": f"""
                {_DS}
                S,1,DISPOSITION EVENT,,ADVERSE EVENT,2023-05-01
                S,2,DISPOSITION EVENT,,DEATH,2023-05-01
                S,2,PROTOCOL MILESTONE,,INFORMED CONSENT OBTAINED,2023-01-01
            """,
            "arm_study_protocol": "study_id,arm_cd,relationship_type_cd\nS,GHOST,PROTOCOL_ARM",
        },
        "2024-03-01": {
            "dm": f"{_DM}\nS,1,2,M,41,C,,,\nS,2,1,F,30,B,,,\nS,4,1,F,young,B,,,",
            "ds": f"""
                {_DS}
                S,1,DISPOSITION EVENT,,LACK OF EFFICACY,2023-05-01
                S,2,DISPOSITION EVENT,,DEATH,2023-05-02
                S,2,PROTOCOL MILESTONE,,RANDOMIZED,2023-01-09
            """,
            "arm_study_protocol": "study_id,arm_cd,relationship_type_cd\nS,GHOST,PROTOCOL_ARM",
        },
        "2024-02-01": {"dm": f"{_DM}\nS,1,1,F,41,SECRET,,,\nS,2,1,F,31,B,,,\nS,3,1,F,30,B,,,"},
    },
    "money": {
        "2024-01-01": {"ts": f"{_TS}\nS,1,SPONSOR,Old\nT,1,SPONSOR,New"},
        "2024-02-01": {
            "trial_resource": "resource_id,resource_nm\nG,Grant",
            "study_resource": "study_id,resource_id,relationship_type_cd\nS,G,FUNDING",
        },
        "2024-03-01": {"study_resource": "study_id,resource_id,relationship_type_cd\nS,L,SERVICE"},
        "2024-04-01": {"ts": f"{_TS}\nS,1,SPONSOR,New"},
    },
    "plan": {
        "2024-01-01": {
            "arm": "study_id,arm_cd\nS,A\nS,B",
            "activity": "study_id,activity_id,arm_cd\nS,only-b,B\nS,unused,",
            "activity_activity": f"""
                {_LINKS},priority_seq,pause_qty,completion_required_ind,defined_criterion_group_descr
                S,main,dose,COMPOSITION,2,,,
                S,main,choose,COMPOSITION,10,,,
                S,main,screen,COMPOSITION,1,,,
                S,main,only-b,COMPOSITION,3,,,
                S,only-b,scan,COMPOSITION,1,,,
                S,dose,ecg,COMPOSITION,1,,,heart disease
                S,choose,dose,OPTION,1,,,tolerated
                S,dose,screen,CONTINGENCY,,-20160,0,
                S,ecg,choose,CONTINGENCY,,90,1,
                LOOP,b,c,COMPOSITION,1,,,
                LOOP,c,b,COMPOSITION,1,,,
                LOOP,c,a,COMPOSITION,2,,,
            """,
        }
    },
    "deep": {
        "2024-01-01": {
            "activity_activity": "\n".join(
                [_LINKS, *(f"S,{n},{n + 1},COMPOSITION" for n in range(500))]
            )
        }
    },
    "wordy": {
        "2024-01-01": {
            "ds": f"STUDYID,USUBJID,DSTERM\nS,1,{LONGEST}\nS,1,Rash",
            "dm": f"STUDYID,USUBJID,SEX\nS,1,F\nT,1,{LONGEST}",
            "activity": f"study_id,activity_id,arm_cd\nS,last,{LONGEST}",
            "defined_observation_result": f"study_id,result_id,result_descr\nS,R,{LONGEST}",
            "activity_activity": "\n".join(
                [
                    f"{_LINKS},result_id",
                    "S,first,last,COMPOSITION,R",
                    *(f"S,{n},last,CONTINGENCY,R" for n in range(3)),
                ]
            ),
        }
    },
    "restless": {
        "2024-01-01": {"dm": f"STUDYID,USUBJID,SUBJID\nS,1,{LONGEST}"},
        "2024-02-01": {
            "study_subject": "\n".join(
                [
                    "study_id,subject_id,age_qty,changed_at",
                    *(f"S,1,{n},2024-02-01T00:00:00.{n:03}" for n in range(300)),
                ]
            )
        },
    },
    "hostile": {
        "2024-01-01": {
            "ts": f"{_TS}\n{LINK},1,SPONSOR,{SCRIPT}\n{LINK},2,SPONSOR,{FORMULA}",
            "dm": f"{_DM}\n{LINK},{FORMULA},{SCRIPT},F,{SCRIPT},{LINK},,2023-01-01,",
            "ds": f"{_DS}\n{LINK},{FORMULA},DISPOSITION EVENT,,{SCRIPT},2023-02-01",
            "tv": f"STUDYID,VISITNUM,VISIT\n{LINK},1,{SCRIPT}",
        }
    },
}


def land(warehouse: Warehouse, folder: Path, tenant: str, day: str, files: dict[str, str]) -> None:
    transfer = folder / tenant / day
    transfer.mkdir(parents=True)
    for name, text in files.items():
        (transfer / (name if "." in name else f"{name}.csv")).write_text(
            textwrap.dedent(text).strip() + "\n"
        )
    # A transfer of headers alone says that study S has no such rows any more.
    is_empty = all("." not in name and "\n" not in text for name, text in files.items())
    options = {"study": "S", "allow_shrink": True} if is_empty else {}
    warehouse.land(transfer, tenant=tenant, as_of=day, **options)
