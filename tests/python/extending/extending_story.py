"""What is sent before and after the project is edited, and the edits that are no recipe."""

JANUARY, FEBRUARY, MARCH = "2024-01-01", "2024-02-01", "2024-03-01"

# Tenant: a file's name, and its text for a region and a day.
REGIONS = {
    "plain": ("study_site.csv", "study_id,site_id,region_cd\nR1,1,{}\n"),
    "respelled": ("study_site.csv", "study_id,site_id,Region CD\nR1,1,{}\n"),
    "changes": ("study_site.csv", "study_id,site_id,RegionCd,changed_at\nR1,1,{},{}\n"),
    "sdtm": ("dm.csv", "STUDYID,DOMAIN,USUBJID,SITEID,REGION\nR1,DM,R1-1,1,{}\n"),
}


def region(tenant, value, day, *, sent_by=None):
    name, text = REGIONS[tenant]
    return sent_by or tenant, day, name, text.format(value, day)


def site(name, day):
    return "worked", day, "study_site.csv", f"study_id,site_id,site_nm\nONC-7,701,{name}\n"


def subject(number, arm, dose, day):
    header = "study_id,subject_id,subject_num,arm_nm,dose_qty,visit_qty"
    return "trial", day, "study_subject.csv", f"{header}\nT1,T1-1,{number},{arm},{dose},many\n"


# Each is a tenant, an as-of time, a file's name and its text.
BEFORE = [
    *(region(tenant, *sent) for tenant in REGIONS for sent in (("EU", JANUARY), ("US", FEBRUARY))),
    site("Lakeside", JANUARY),
    site("Lakeside Hospital", MARCH),
    subject("001", "SECRET-A", "10", JANUARY),
    ("joined", JANUARY, "study.csv", "study_id,study_nm\nJ1,Old name\n"),
    ("joined", JANUARY, "study_site.csv", "study_id,site_id\nJ1,1\nJ1,2\n"),
    ("nulls", JANUARY, "trial_resource.csv", "resource_id,type_cd\nA,\nB,LAB\nC,\nD,\n"),
]
AFTER = [
    *(region(tenant, "US", day) for tenant in REGIONS for day in (FEBRUARY, MARCH)),
    region("plain", "EU", JANUARY, sent_by="declared first"),
    region("plain", "US", FEBRUARY, sent_by="declared first"),
    site("Lakeside Clinic", FEBRUARY),
    subject("002", "SECRET-B", "SECRET-DOSE", FEBRUARY),
    ("joined", FEBRUARY, "study.csv", "study_id,study_nm\nJ1,New name\n"),
    ("nulls", FEBRUARY, "trial_resource.csv", "resource_id,type_cd\nA,LAB\nB,\nC,\nE,\n"),
    (
        "linked",
        JANUARY,
        "arm_study_site.csv",
        "study_id,arm_cd,site_id,relationship_type_cd,role_cd,supply_cd\n"
        "L1,LOW,7,RECRUITMENT,LEAD,DEPOT\nL1,HIGH,8,RECRUITMENT,BACKUP,DRONE\n",
    ),
    ("linked", FEBRUARY, "sites.csv", "Protocol,Site No,Institution\nL1,7,Hillside\n"),
    (
        "renewed",
        JANUARY,
        "trial_resource_trial_resource.csv",
        "resource_id,related_resource_id,relationship_type_cd\nG2,G1,RENEWAL_OF\n",
    ),
    ("linked", JANUARY, "device.csv", "device_id,device_nm\nD1,Pump\n"),
]

SUBJECT_CONTRACT = """\
+      - {name: arm_nm, data_type: text, description: The arm.}
+      - {name: dose_qty, data_type: pg_catalog.numeric, description: The dose.}
+      - {name: visit_qty, data_type: integer, description: The visits.}
"""
SUBJECT_COLUMNS = f"""\
--- dbt_project.yml
           subject_num: {{kind: text, blinded: false}}
+          arm_nm: text
+          dose_qty: number
+          visit_qty: {{kind: integer, blinded: false}}
--- models/atomic/study_subject/_study_subject.yml
{SUBJECT_CONTRACT}--- models/dimensional/study_subject/_study_subject.yml
{SUBJECT_CONTRACT}"""

# File: a text in it, and the slip that takes its place.
SLIPS = {
    "models/dimensional/study_site/_study_site.yml": ("name: region_cd", "name: region_nm"),
    "models/atomic/study_subject/_study_subject.yml": (
        "visit_qty, data_type: integer",
        "visit_qty, data_type: text",
    ),
    "models/intermediate/int_study_site_stream.sql": ("ref('stg_ctms__study_site'),", ""),
}

BY_STUDY = """
select studies.study_id, studies.tenant_sk, {value}
from {{{{ changed_part(ref('study'), 'study_id') }}}} as studies
inner join {joined} using (study_id)
{{{{ recompute_by('study_id') }}}}
"""
MODELS = {
    "target_view": "select * from public.target {{ config(materialized='view') }}",
    "with_ordinary_view": BY_STUDY.format(value="target_qty", joined="{{ ref('target_view') }} v"),
    "with_our_view": BY_STUDY.format(
        value="subject_num",
        joined="""(
            select study_id, max(attribute_json ->> 'subject_num') as subject_num
            from {{ ref('history') }} where valid_to_ts is null group by study_id
        ) as subjects""",
    ),
    "ephemeral_part": "select * from public.target {{ config(materialized='ephemeral') }}",
    "with_ephemeral": BY_STUDY.format(value="target_qty", joined="{{ ref('ephemeral_part') }} v"),
    "resource_by_type": """
        select trial_resource_sk, tenant_sk, resource_id, type_cd
        from {{ changed_part(ref('trial_resource_dimension'), 'type_cd') }}
        where valid_to_ts is null
        {{ recompute_by('type_cd') }} {{ config(unique_key='trial_resource_sk') }}
    """,
}

STUDIES = "select study_id, tenant_sk from {{ ref('study') }} "
KEYED = "{{ config(unique_key=['study_id', 'tenant_sk']) }}"
# Model: its SQL, and what its error must say.
REFUSED_MODELS = {
    "nothing_watched": (STUDIES + "{{ recompute_by('study_id') }}", "through `changed_part`"),
    "no_key": (STUDIES, "no_key needs a key"),
}
