"""dbt's graph shows where each table's rows come from, also where a macro writes the SQL."""

import re
from itertools import pairwise

import pytest
from public_tables import ENTITIES

from trialhouse.catalogue.project import project_dir

LAYERS = ["staging", "intermediate", "atomic", "dimensional"]


def model(name):
    return f"model.trialhouse.{name}"


def history_of(name):
    entity = ENTITIES[name]
    return name if "ends" in entity or "thing" in entity else f"{name}_detail"


def missing_edges(manifest, *path):
    return [(a, b) for a, b in pairwise(path) if a not in manifest["parent_map"][b]]


def parameters(macro):
    signature = re.search(r"\((.*?)\)", macro["macro_sql"])[1]
    return re.findall(r"(?:^|, )(\w+)", signature)


def described_arguments(macro):
    return [each["name"] for each in macro["arguments"] if each["description"]]


@pytest.mark.parametrize("name", ENTITIES)
def test_live_table_and_feed_lead_to_the_atomic_history(name, manifest):
    rest = model(f"int_{name}_stream"), model(history_of(name))
    snapshot = f"snapshot.trialhouse.{name}_snapshot"
    live = f"source.trialhouse.live.{name}", snapshot, model(f"stg_live__{name}")
    feed = f"source.trialhouse.feed.{name}", model(f"stg_feed__{name}")
    assert missing_edges(manifest, *live, *rest) == []
    assert missing_edges(manifest, *feed, *rest) == []


@pytest.mark.parametrize("name", [name for name, entity in ENTITIES.items() if "ends" in entity])
def test_link_and_each_end_lead_to_the_bridge(name, manifest):
    bridge = model(f"{name}_bridge")
    assert missing_edges(manifest, model(name), bridge) == []
    for thing, *_ in ENTITIES[name]["ends"].values():
        dimension = model(f"{thing}_dimension")
        assert missing_edges(manifest, model(history_of(thing)), dimension, bridge) == []


def test_landed_rows_lead_to_the_fact(manifest):
    steps = model("study_observation"), model("study_observation_fact")
    assert missing_edges(manifest, "source.trialhouse.dataset.block", *steps) == []


def test_every_staged_entity_reaches_its_stream_history(manifest):
    for key, node in manifest["nodes"].items():
        name = node["name"].partition("__")[2]
        if key.startswith(model("stg_")) and name in ENTITIES:
            assert missing_edges(manifest, key, model(f"int_{name}_stream")) == []


def test_no_layer_reads_a_later_one_and_dimensional_reads_only_atomic(manifest):
    folders = {
        key: node["fqn"][1] for key, node in manifest["nodes"].items() if key.startswith("model.")
    }
    for key, folder in folders.items():
        if folder in LAYERS:
            first = LAYERS.index("atomic") if folder == "dimensional" else 0
            # Sources and snapshots come before every layer. Any layer may read a seed.
            parents = [each for each in manifest["parent_map"][key] if not each.startswith("seed.")]
            read = {folders.get(parent, "staging") for parent in parents}
            assert read <= set(LAYERS[first : LAYERS.index(folder) + 1]), key


def test_every_source_test_seed_and_snapshot_has_a_description(manifest):
    nodes = manifest["nodes"] | manifest["sources"]
    kinds = ("source.trialhouse.", "test.trialhouse.", "seed.trialhouse.", "snapshot.trialhouse.")
    said = {key: node["description"] for key, node in nodes.items() if key.startswith(kinds)}
    assert len(said) > 150
    assert [key for key, text in said.items() if not text or "{{" in text] == []


def test_every_macro_that_a_model_or_snapshot_calls_has_a_description(manifest):
    called = {
        macro
        for key, node in manifest["nodes"].items()
        if key.startswith(("model.trialhouse.", "snapshot.trialhouse."))
        for macro in node["depends_on"]["macros"]
        if macro.startswith("macro.trialhouse.")
    }
    assert "macro.trialhouse.overlap" in called
    assert sorted(key for key in called if not manifest["macros"][key]["description"]) == []


def test_a_macro_describes_all_of_its_arguments_or_none(manifest):
    """dbt warns of any other list, in a host project that sets `validate_macro_args`."""
    for key, macro in manifest["macros"].items():
        if key.startswith("macro.trialhouse.") and macro["arguments"]:
            assert described_arguments(macro) == parameters(macro), key


def test_the_public_macros_have_their_own_file_and_describe_every_argument(manifest):
    page = (project_dir() / "docs" / "install.md").read_text()
    public = {
        macro["name"]: macro
        for macro in manifest["macros"].values()
        if macro["patch_path"] == "trialhouse://macros/_macros.yml"
    }
    assert public
    assert public.keys() == set(re.findall(r"`trialhouse\.(\w+)\(", page))
    for name, macro in public.items():
        assert macro["description"], name
        assert described_arguments(macro) == parameters(macro), name


@pytest.mark.parametrize("name", [name for name, entity in ENTITIES.items() if "ends" in entity])
def test_a_bridges_page_says_how_an_sk_becomes_a_dk(name, manifest):
    assert "How an Sk becomes a Dk" in manifest["nodes"][model(f"{name}_bridge")]["description"]


@pytest.mark.parametrize("block", ["__overview__", "bridge__sk_to_dk"])
def test_a_doc_block_links_only_to_pages_that_exist(block, manifest):
    text = manifest["docs"][f"doc.trialhouse.{block}"]["block_contents"]
    linked = set(re.findall(r"\(#!/\w+/([\w.]+)\)", text))
    assert linked
    assert linked - {*manifest["nodes"], *manifest["sources"], *manifest["macros"]} == set()
