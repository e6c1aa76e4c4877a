"""A host project that adds columns to every entity that takes them, and rows to every seed."""

import yaml

from host_project import PROJECT, Host

BLINDED, UNBLINDED = "custom_blinded", "custom_unblinded"
HIDDEN = {"kind": "text", "blinded": True}
OPEN_ENTITIES = ["study", "study_protocol", "study_site", "arm", "activity", "trial_resource"]
OPEN_ENTITIES += ["defined_observation_result", "biologic_entity", "study_subject_milestone"]
OPEN_ENTITIES += ["biologic_entity_biologic_entity", "study_study"]

COLUMNS = {name: {"hidden_txt": HIDDEN, "region": "text(5)"} for name in OPEN_ENTITIES} | {
    "study_subject": {
        "referral_cd": "text",
        "visit_qty": {"kind": "integer", "blinded": False},
        # As other entities' columns are called.
        "site_nm": {"kind": "text", "blinded": False},
        "sex_cd": "text",
        "status_cd": "text",
    }
}
COLUMNS["study_subject_milestone"]["stage_cd"] = "text"  # As a model that reads it calls its own.
SEEDS = {
    "relationship_type": (
        "my_types",
        "cd,descr,removed\nCANDIDATE,May take part,\nPARTICIPANT,Is enrolled,\nPOOL_MEMBER,,true\n",
    ),
    "safe_when_blinded": ("my_blinding", "kind_cd,name_txt,removed\ndataset, lb ,true\n"),
    "dataset_key": ("my_keys", "applies_to_nm,variable_nms,comment\nxp,USUBJID XPSPID,Ours\n"),
    "status_term": ("my_terms", "variable_cd,term_txt,meaning_cd\nterm,Randomiz*,NONE\n"),
    "source": ("my_sources", "cd,precedence\nfeed,99\n"),
    "finding_kind": ("my_findings", "cd,remedy_txt\nBAD_VALUE,Ring Ann.\n"),
    "join_type": ("my_joins", "cd,descr\n"),
    "checkpoint": ("checkpoint", "cd\nZ\n"),
}
VARIABLES = {
    "trialhouse_production_target": "prod",
    "trialhouse_columns": COLUMNS,
    "trialhouse_seeds": {ours: theirs for ours, (theirs, _) in SEEDS.items()},
}


def customised_host(folder):
    host = Host(folder)
    variables = yaml.safe_dump({"vars": VARIABLES}, sort_keys=False)
    (folder / "dbt_project.yml").write_text(PROJECT + variables)
    (folder / "seeds").mkdir()
    for name, rows in SEEDS.values():
        (folder / "seeds" / f"{name}.csv").write_text(rows)
    return host


def read_as(warehouse, role, query):
    with warehouse.connect(role) as connection:
        return connection.execute(query).fetchall()


def datasets_read_while_blinded(warehouse):
    query = "select distinct dataset_nm from dimensional.study_observation_fact"
    return {name for (name,) in read_as(warehouse, BLINDED, query)} - {"DM"}
