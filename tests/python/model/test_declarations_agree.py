"""The catalogue in dbt_project.yml, the contracts and the declared tests say the same."""

import re

import pytest
from public_tables import ENTITIES

PERIODS = {
    "effective_from_dt": "date not null",
    "effective_to_dt": "date",
    "valid_from_ts": "timestamp not null",
    "valid_to_ts": "timestamp",
    "current_ind": "integer not null",
    "source_code_sk": "integer not null",
    "tenant_sk": "integer not null",
}
KEY = "bigint not null"
ATOMIC = PERIODS | {"load_info_sk": KEY}
DIMENSIONAL = PERIODS | {"awm_load_info_sk": KEY, "dwm_load_info_sk": KEY}
TYPES = {"text": "text", "dtc": "text", "indicator": "integer", "number": "pg_catalog.numeric"}
OF_DATASETS = {
    "calendar_dimension",
    "dataset_layout",
    "dataset_part",
    "observed_subject",
    "study_observation",
    "study_observation_blinded",
    "study_observation_dimension",
    "study_observation_fact",
    "study_visit_fact",
    "visit_plan",
}
OF_STATUSES = {"milestone_meaning", "stated_start", "study_subject_fact"}
LINK_ENDS = {end[0] for entity in ENTITIES.values() for end in entity.get("ends", {}).values()}


def attributes(entity):
    """A row holds the Sks that it names, in place of the columns that name them."""
    names = entity.get("names", {})
    naming = {column for _, *columns in names.values() for column in columns}
    return dict.fromkeys(names, KEY) | {
        column: TYPES.get(kind, kind.replace("text", "varchar"))
        for column, kind in entity.get("columns", {}).items()
        if column not in naming
    }


def thing_tables(name, entity, models):
    thing = entity.get("thing", name)
    sk = {f"{thing}_sk": KEY}
    natural_key = {
        column: "text" if column in entity.get("blank", []) else "text not null"
        for column in entity["key"]
    }
    hidden = {"blinded_ind": "integer"} if name == "study_subject" else {}
    origin = {"tenant_sk": "integer not null", "load_info_sk": KEY}
    yield thing, sk | natural_key | origin | hidden, [*sk]
    detail = name if "thing" in entity else f"{name}_detail"
    yield detail, sk | attributes(entity) | ATOMIC, [*sk, "valid_from_ts"]
    if thing in LINK_ENDS or f"{name}_dimension" in models:
        own = {f"{thing}_dk": KEY, "inferred_ind": "integer not null"} | hidden
        own |= {"assigned_ind": "integer"} if name == "study_subject" else {}
        columns = own | sk | natural_key | attributes(entity) | DIMENSIONAL
        yield f"{name}_dimension", columns, [f"{thing}_dk"]


def link_tables(name, entity):
    columns = dict.fromkeys(entity["ends"], KEY) | attributes(entity)
    spelled_out = {}
    for domain in ["relationship_type", *(column[:-3] for column in entity["coded"])]:
        required = " not null" if f"{domain}_cd" in entity["key"] else ""
        if columns.pop(f"{domain}_cd", None) or required:
            columns[f"{domain}_code_sk"] = "integer" + required
            spelled_out[f"{domain}_cd"] = "varchar(80)" + required
            spelled_out[f"{domain}_code_descr"] = "varchar(250)" + required
    dks = {sk.removesuffix("_sk") + "_dk": KEY for sk in entity["ends"]}
    rest_of_key = ["relationship_type_code_sk", "valid_from_ts"]
    yield name, columns | ATOMIC, [*entity["ends"], *rest_of_key]
    yield f"{name}_bridge", dks | columns | spelled_out | DIMENSIONAL, [*dks, *rest_of_key]


def tables_of(name, models):
    entity = ENTITIES[name]
    return link_tables(name, entity) if "ends" in entity else thing_tables(name, entity, models)


def contract(model):
    return {
        name: column["data_type"] + " not null" * bool(column["constraints"])
        for name, column in model["columns"].items()
    }


@pytest.fixture(scope="module")
def models(manifest):
    return {
        node["name"]: node
        for node in manifest["nodes"].values()
        if node["resource_type"] == "model" and node["schema"] in ("atomic", "dimensional")
    }


@pytest.fixture(scope="module")
def declared_tests(manifest):
    """The arguments of each model's tests by kind, whether or not they are switched on."""
    disabled = [node for nodes in manifest["disabled"].values() for node in nodes]
    found = {}
    for node in [*manifest["nodes"].values(), *disabled]:
        if test := node.get("test_metadata"):
            model = node["file_key_name"].removeprefix("models.")
            found.setdefault(model, {})[test["name"]] = test["kwargs"]
    return found


@pytest.mark.parametrize("name", ENTITIES)
def test_contracts_follow_from_the_entity_list(name, models):
    for table, columns, key in tables_of(name, models):
        assert contract(models[table]) == columns, table
        assert [sorted(c["columns"]) for c in models[table]["constraints"]] == [sorted(key)], table


def test_every_public_table_belongs_to_an_entity_or_is_listed_here(models):
    of_entities = {table for name in ENTITIES for table, *_ in tables_of(name, models)}
    assert (
        models.keys() - of_entities == {"tenant", "code", "load_info"} | OF_DATASETS | OF_STATUSES
    )


def test_every_public_table_has_a_contract_a_key_a_grain_and_descriptions(models):
    for name, model in models.items():
        assert model["contract"]["enforced"], name
        assert [constraint["type"] for constraint in model["constraints"]] == ["primary_key"], name
        assert "Grain: one row per" in model["description"], name
        assert [c for c, column in model["columns"].items() if not column["description"]] == [], (
            name
        )


def test_every_public_table_has_each_kind_of_test_that_applies(models, declared_tests):
    for name, model in models.items():
        applies = {
            "primary_key": True,
            "foreign_keys": name not in ("tenant", "code", "calendar_dimension"),
            "history_rules": "current_ind" in model["columns"],
            "covers_link": name.endswith("_bridge"),
            "within_dimensions": name.endswith("_bridge"),
        }
        assert {kind: kind in declared_tests[name] for kind in applies} == applies, name


@pytest.mark.parametrize("name", [name for name, entity in ENTITIES.items() if "ends" in entity])
def test_a_links_tests_name_the_things_at_its_ends(name, declared_tests):
    ends = ENTITIES[name]["ends"]
    anchors = {sk: f"ref('{to[0]}')" for sk, to in (ends | ENTITIES[name].get("names", {})).items()}
    dimensions = {sk[:-2] + "dk": f"ref('{to[0]}_dimension')" for sk, to in ends.items()}
    link, bridge = declared_tests[name], declared_tests[f"{name}_bridge"]
    assert anchors.items() <= link["foreign_keys"]["references"].items()
    assert (anchors | dimensions).items() <= bridge["foreign_keys"]["references"].items()
    assert bridge["within_dimensions"]["dimensions"] == dimensions
    assert set(bridge["history_rules"]["key"]) == {*ends, "relationship_type_code_sk"}


def test_each_page_lists_the_declared_keys(manifest, models, declared_tests):
    """dbt's site shows a list only in a description, which cannot read the rest of its YAML."""
    finding = manifest["nodes"]["model.trialhouse.finding"]
    for name, model in (models | {"finding": finding}).items():
        page = model["description"]
        primary = page.partition("**Primary key:**")[2].partition("\n\n")[0]
        assert re.findall(r"`(\w+)`", primary) == model["constraints"][0]["columns"], name
        listed = re.findall(r"(?m)^- `(\w+)` to `(\w+)`$", page)
        tested = declared_tests[name].get("foreign_keys", {}).get("references", {})
        assert sorted((key, f"ref('{to}')") for key, to in listed) == sorted(tested.items()), name


def test_current_ind_names_the_key_that_it_is_tested_by(models, declared_tests):
    for name, model in models.items():
        if column := model["columns"].get("current_ind"):
            primary = [c for c in model["constraints"][0]["columns"] if c != "valid_from_ts"]
            key = declared_tests[name]["history_rules"].get("key", primary)
            said = ", ".join(f"`{part}`" for part in key)
            assert column["description"].endswith(f"Here the key is {said}."), name


def test_dbt_utils_checks_the_five_specified_tables(declared_tests):
    kinds = {"unique_combination_of_columns", "mutually_exclusive_ranges", "expression_is_true"}
    assert {name for name, tests in declared_tests.items() if kinds <= tests.keys()} >= {
        "biologic_entity_study_subject_bridge",
        "arm_study_protocol",
        "study_resource",
        "activity_activity",
        "study_legal_sponsor",
    }
