"""People under several ids and studies under several names: each tenant's files, by as-of day."""

import json

from sources.json_samples import protocol, record, version

_DM = "STUDYID,USUBJID,SUBJID,SITEID,SEX,BRTHDTC,ARMCD,RFSTDTC,RFPENDTC"
_TS = "STUDYID,TSSEQ,TSPARMCD,TSVAL,TSVALCD"
_SAME = "biologic_entity_id,related_biologic_entity_id,relationship_type_cd"
_TAKES_PART = "biologic_entity_id,study_id,subject_id,relationship_type_cd"

# "a" fails screening in S, is screened again as "B", and rolls over into T as "c".
_PEOPLE = f"""
    {_DM}
    S,a,1,10,F,1950,SCRNFAIL,2023-01-01,2023-01-09
    S,B,2,10,F,1950-07,SECRET,2023-02-01,2023-06-30
    S,twin,3,10,M,1950,SECRET,2023-02-01,
    T,c,1,10,M,1951,OPEN,2023-06-30,
"""
_REGISTRY = record(
    "NCT00000001",
    identification={
        "orgStudyIdInfo": {"id": "ONC-7"},
        "nctIdAliases": ["NCT00000002"],
        "secondaryIdInfos": [
            {"id": "2020-001104-41", "type": "EUDRACT_NUMBER"},
            {"id": "R01HL075504", "type": "NIH"},
            {"id": "LOCAL-1234", "type": "OTHER"},
        ],
    },
)
_IDENTIFIERS = [{"text": "2020-001104-41", "scopeId": "#o2"}, {"text": "M-1", "scopeId": "#o3"}]
PLACEHOLDERS = [
    *("NA", "N/A", "NONE", "TBD", "Not registered", "TBD-2024", "0", "-99", "NCT123"),
    *("NCT00000000", "NCTXXXXXXXX", "NCT0XXXXXXX", "NCT99999999", "NCT12345678", "2020-000000-00"),
]

IDENTITY_STORY = {
    "again": {
        "2024-01-01": {
            "dm": _PEOPLE,
            "ds": "STUDYID,USUBJID,DSDECOD\nS,a,SCREEN FAILURE",
            "biologic_entity_study_subject": f"{_TAKES_PART}\na,S,B,PARTICIPANT",
            "relsub": """
                STUDYID,USUBJID,POOLID,RSUBJID,SREL
                S,B,,twin,"TWIN, DIZYGOTIC"
                S,twin,,B,Same as
                S,a,,twin,biological mother
                S,a,,B,"MOTHER, IN-LAW"
                S,twin,,a,
                S,,LITTER,a,CHILD
                S,a,,LITTER,MOTHER
            """,
        },
        "2024-02-01": {"biologic_entity_biologic_entity": f"{_SAME}\na,B,SAME_AS\nc,a,SAME_AS"},
        "2024-03-01": {"relsub": "STUDYID,USUBJID,RSUBJID,SREL\nS,B,twin,TWIN"},
    },
    # The same ids, never joined. An EDC's export lies beside SDTM.
    "apart": {
        "2024-01-01": {
            "dm": _PEOPLE,
            "biologic_entity_study_subject": f"""
                {_TAKES_PART}
                a,S,B,PARTICIPANT
                twin,S,e3,PARTICIPANT
            """,
            "study_subject": """
                study_id,subject_id,subject_num,site_id
                S,e1,1,10
                S,e2,2,20
                S,e3,3,10
            """,
            "ts": f"{_TS}\nS,1,SPREFID,P-1,\nT,1,SPREFID,p-1,",
        },
    },
    "names": {
        "2024-01-01": {
            "dm": f"{_DM}\nONC-7,p,1,10,F,,A,2023-01-01,\nM-1,p,1,10,F,,A,2023-01-01,",
            "ts": f"{_TS}\nONC-7,1,SPONSOR,Sponsor Ltd,",
        },
        "2024-02-01": {
            "ts": f"""
                {_TS}
                ONC-7,1,SPONSOR,Sponsor Ltd,
                ONC-7,1,REGID,ClinicalTrials.gov,nct 00000002
                ONC-7,2,REGID,ChiCTR2000039,
            """,
            "NCT00000001.json": json.dumps(_REGISTRY),
            "protocol.json": json.dumps(protocol(version(studyIdentifiers=_IDENTIFIERS))),
        },
    },
    "unregistered": {
        "2024-01-01": {
            "ts": "\n".join(
                [_TS, *(f"{s},{n},REGID,{p},{p}" for s in "ST" for n, p in enumerate(PLACEHOLDERS))]
            )
        }
    },
}
