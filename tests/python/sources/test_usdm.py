"""USDM files, from disk to the warehouse. Each scenario is a tenant of the same run."""

import json
import re
from collections import Counter, defaultdict
from datetime import datetime

import pytest
import staging_checks
from json_samples import AFTER, SPONSOR, design, protocol, timing, version, with_long_names, write
from staging_checks import rows

from trialhouse.readers import usdm

LINKS = """(
    select link.*, cd, parent.activity_id as parent_id, child.activity_id as child_id
    from atomic.activity_activity as link
    inner join atomic.activity as parent on parent_activity_sk = parent.activity_sk
    inner join atomic.activity as child on child_activity_sk = child.activity_sk
    inner join atomic.code on relationship_type_code_sk = code_sk
) as links"""
ACTIVITIES = "dimensional.activity_dimension"
SPONSORS = "dimensional.study_legal_sponsor_dimension"
PROTOCOLS = "dimensional.study_protocol_dimension"
SCREEN, DOSE, END = (f"INSTANCE:Main/{name}" for name in ("Screen", "Dose", "End"))
AGAIN = "DECISION:Main/Again?"
REAL_SPONSORS = {
    "v3/CDISC_Pilot_Study": ["Eli Lilly"],
    "v3/cycles_1": [],
    "v4/Alexion_NCT04573309_Wilsons": ["Alexion"],
    "v4/CDISC_Pilot_Study": ["Eli Lilly"],
    "v4/observational": ["ACME Pharma"],
}
MINUTES = {"P1DT1H": 1500, "PT0M": 0, "P0.5D": 720, "PT90S": 2, "P1M": 43200, "P1Y": 525600}
MINUTES |= {"P": None, "2 days": None, "P9999Y": None}
LONG_TEXT = "Only if " + "very " * 60 + "fit"


def with_other_ids(content, prefix):
    return json.loads(json.dumps(content).replace('"#', f'"#{prefix}'))


def exported_again():
    """The same study with other ids, and with its lists in another order."""
    again = with_other_ids(version(), "new")
    (part,) = again["studyDesigns"]
    (timeline,) = part["scheduleTimelines"]
    lists = [again["organizations"], part["arms"], part["activities"]]
    for each in (*lists, timeline["instances"], timeline["timings"]):
        each.reverse()
    return again


def odd_version():
    odd = version()
    (part,) = odd["studyDesigns"]
    (timeline,) = part["scheduleTimelines"]
    part["activities"] += [{"id": "#twin", "name": "Dose", "childIds": ["#consent", "#gone"]}, 5]
    part["population"]["plannedEnrollmentNumber"]["value"] = 2.5
    timeline["instances"] += [{"id": text, "name": text} for text in MINUTES]
    timeline["timings"] += [timing(text, AFTER, text, "#i2") for text in MINUTES]
    odd["conditions"].append({"name": "C2", "text": LONG_TEXT, "appliesToIds": ["#dose"]})
    return odd


TEXTS = {
    '<p>Over <usdm:tag name="age"/> &amp; PG&#x20;&lt; 60</p><p>or not</p>': (
        "Over 18 to 65 Year & PG < 60 or not"
    ),
    "<b>At</b> <usdm:tag name='dose'></usdm:tag> mg/m<sup>2</sup>": "At 50 mg/m^2",
    "a <b and c> d & e &lt;p&gt; &#0;": "a <b and c> d & e <p> &#0;",
    'If <usdm:tag name="gone"/>': 'If <usdm:tag name="gone"/>',
}


def span(lowest, highest, unit):
    unit = {"standardCode": {"decode": unit}}
    return {
        "minValue": {"value": lowest, "unit": unit},
        "maxValue": {"value": highest, "unit": unit},
    }


def amended_version():
    age = '<usdm:ref klass="Population" id="#pop" attribute="plannedAge"></usdm:ref>'
    tags = [{"tag": "age", "reference": age}, {"tag": "dose", "reference": "50"}]
    other_tags = [{"tag": "dose", "reference": "999"}]
    amended = version(
        "Amendment 1",
        roles=[{"code": {"code": "C215669"}, "organizationIds": ["#o1", "#nobody"]}],
        dictionaries=[
            {"id": "#x", "parameterMaps": other_tags},
            {"id": "#d", "parameterMaps": tags},
        ],
        conditions=[{"name": "C", "text": text, "dictionaryId": "#d"} for text in TEXTS],
    )
    (part,) = amended["studyDesigns"]
    part["population"] = {"id": "#pop", "plannedAge": span(18, 65, "Year")}
    part["population"]["plannedEnrollmentNumberRange"] = {"minValue": "100", "maxValue": "120"}
    part["scheduleTimelines"][0]["plannedDuration"] = {"quantity": span(24, 26, "Week")}
    part["encounters"][0]["transitionStartRule"] = {"text": "<p>Once &ge; 18</p>"}
    return amended


@pytest.fixture(scope="module")
def loaded(module_warehouse, tmp_path_factory, request):
    warehouse, folder = module_warehouse, tmp_path_factory.mktemp("usdm")
    two_designs = version("10", studyDesigns=[with_other_ids(design("Part B"), "b"), design()])
    roles = [{"code": SPONSOR, "organizationIds": ["#o1", "#o3"]}]
    cases = [
        ("plain", "2024-01-01", protocol(version())),
        ("again", "2024-01-01", protocol(version())),
        ("again", "2024-02-01", protocol(exported_again())),
        ("several", "2024-01-01", protocol(two_designs, version("9"))),
        ("roles", "2024-01-01", protocol(version(roles=roles))),
        ("long", "2024-01-01", protocol(with_long_names(odd_version()))),
        ("amended", "2024-01-01", protocol(version("2.0"), amended_version())),
        ("odd", "2024-01-01", protocol(odd_version())),
    ]
    for tenant, as_of, content in cases:
        warehouse.land(write(folder / "study.json", content), tenant=tenant, as_of=as_of)
    samples = (
        protocol(version(roles=roles, studyIdentifiers=[{"text": f"M{n}", "scopeId": "#o3"}]))
        for n in range(150)
    )
    staging_checks.land_mangled(warehouse, usdm, samples, folder)
    if shared := staging_checks.shared_data_if_any(request):
        for name in REAL_SPONSORS:
            warehouse.land(shared / "usdm" / f"{name}.json", tenant=name, as_of="2024-01-01")
    warehouse.catch_up()
    return warehouse


def objects_by_class(path):
    """Every object of a file by its `instanceType`, which the product does not go by."""
    found = defaultdict(list)
    json.loads(path.read_bytes(), object_hook=lambda o: found[o.get("instanceType")].append(o) or o)
    return found


def expected_links(objects):
    """(type, parent's name, child's name, minutes) of each link."""
    names = {each.get("id"): each.get("name") for group in objects.values() for each in group}
    links = []
    for timeline in objects["ScheduleTimeline"]:
        links += [("COMPOSITION", timeline["id"], i["id"], None) for i in timeline["instances"]]
    for whole in objects["ScheduledActivityInstance"] + objects["Activity"]:
        parts = [*whole.get("activityIds", []), *whole.get("childIds", []), whole["timelineId"]]
        links += [("COMPOSITION", whole["id"], part, None) for part in parts if part]
    for decision in objects["ScheduledDecisionInstance"]:
        targets = [each["conditionTargetId"] for each in decision["conditionAssignments"]]
        targets.append(decision["defaultConditionId"])
        links += [("OPTION", decision["id"], target, None) for target in targets]
    for each in objects["Timing"]:
        amount, unit = re.fullmatch(r"PT?(\d+)([WDHM])", each["value"]).groups()
        minutes = int(amount) * {"W": 10080, "D": 1440, "H": 60, "M": 1}[unit]
        sign = -1 if each["type"]["decode"] == "Before" else 1
        ends = each["relativeToScheduledInstanceId"], each["relativeFromScheduledInstanceId"]
        if ends[0] != ends[1]:
            links.append(("CONTINGENCY", *ends, sign * minutes))
    return Counter((kind, names[up], names[down], wait) for kind, up, down, wait in set(links))


@pytest.mark.parametrize("name", REAL_SPONSORS)
def test_a_real_file_agrees_with_a_count_of_its_objects(loaded, shared_data, name):
    objects = objects_by_class(shared_data / "usdm" / f"{name}.json")
    arms = "atomic.arm_study_protocol inner join atomic.arm using (arm_sk, tenant_sk)"
    assert rows(loaded, name, "arm_cd", arms) == sorted((a["name"],) for a in objects["StudyArm"])
    assert rows(loaded, name, "party_nm", SPONSORS) == [(each,) for each in REAL_SPONSORS[name]]
    assert len(rows(loaded, name, "1", "atomic.study_site_detail")) == len(objects["StudySite"])
    classes = {"ScheduleTimeline": "TIMELINE", "ScheduledActivityInstance": "INSTANCE"}
    classes |= {"ScheduledDecisionInstance": "DECISION", "Activity": "ACTIVITY"}
    assert Counter(rows(loaded, name, "type_cd, activity_nm", ACTIVITIES)) == Counter(
        (kind, each["name"]) for key, kind in classes.items() for each in objects[key]
    )
    names = dict(rows(loaded, name, "activity_id, activity_nm", ACTIVITIES))
    links = rows(loaded, name, "cd, parent_id, child_id, pause_qty", LINKS)
    found = Counter((kind, names[up], names[down], wait) for kind, up, down, wait in links)
    assert found == expected_links(objects)
    stored = rows(loaded, name, "result_descr", "atomic.defined_observation_result_detail")
    assert {(each["text"].strip(),) for each in objects["Condition"]} <= set(stored)


def test_the_schedule_becomes_links(loaded):
    columns = "cd, parent_id, child_id, priority_seq, pause_qty, completion_required_ind"
    assert rows(loaded, "plain", f"{columns}, defined_criterion_group_descr", LINKS) == [
        ("COMPOSITION", DOSE, "ACTIVITY:Dose", 1, None, None, None),
        ("COMPOSITION", SCREEN, "ACTIVITY:Consent", 1, None, None, None),
        ("COMPOSITION", SCREEN, "ACTIVITY:Dose", 2, None, None, "If fit"),
        ("COMPOSITION", "TIMELINE:Main", AGAIN, 3, None, None, None),
        ("COMPOSITION", "TIMELINE:Main", DOSE, 2, None, None, None),
        ("COMPOSITION", "TIMELINE:Main", END, 4, None, None, None),
        ("COMPOSITION", "TIMELINE:Main", SCREEN, 1, None, None, None),
        ("CONTINGENCY", DOSE, END, None, 90, 1, None),
        ("CONTINGENCY", DOSE, SCREEN, None, -20160, 0, None),
        ("OPTION", AGAIN, DOSE, 1, None, None, "No progression"),
        ("OPTION", AGAIN, END, 2, None, None, None),
    ]
    assert rows(loaded, "plain", "kind_cd", "audit.finding") == []


def test_attributes_are_kept(loaded):
    columns = "activity_id, epoch_nm, encounter_nm, window_lower_txt, window_upper_txt"
    screen = (SCREEN, "Screening", "First visit", "P1D", "PT4H")
    assert screen in rows(loaded, "plain", columns, ACTIVITIES)
    columns = "study_id, study_nm, registry_id, sponsor_study_id"
    assert rows(loaded, "plain", columns, "dimensional.study_dimension") == [
        ("M-1", "Named", "NCT00000009", "M-1"),
        ("NCT00000009", None, None, None),
    ]
    sites = rows(loaded, "plain", "site_nm, country_cd", "atomic.study_site_detail")
    assert sites == [("Ward", "NOR")]


def test_the_sponsor_is_found_by_role_else_by_the_identifier(loaded):
    assert rows(loaded, "plain", "party_nm, primary_ind", SPONSORS) == [("Maker Inc", 1)]
    by_role = rows(loaded, "roles", "party_nm, primary_ind", SPONSORS)
    assert by_role == [("HOSPITAL", 0), ("Maker Inc", 1)]


@pytest.mark.parametrize("table", [LINKS, ACTIVITIES, SPONSORS, PROTOCOLS, "atomic.arm_detail"])
def test_a_new_export_makes_no_version(loaded, table):
    periods = set(rows(loaded, "again", "valid_from_ts, valid_to_ts", table))
    assert periods == {(datetime(2024, 1, 1), None)}


def test_every_design_of_the_latest_version_is_read(loaded):
    assert rows(loaded, "several", "version_num, planned_subject_qty", PROTOCOLS) == [("10", 60)]
    arms = {arm_cd for (arm_cd,) in rows(loaded, "several", "arm_cd", "atomic.arm")}
    assert arms == {"A", "A #2", "P", "P #2"}
    columns = "parent_id, child_id, defined_criterion_group_descr"
    alone, both = (set(rows(loaded, tenant, columns, LINKS)) for tenant in ("plain", "several"))
    assert alone < both
    assert len(both) == 2 * len(alone)
    assert ("INSTANCE:Main #2/Screen", "ACTIVITY:Dose #2", None) in both


def test_markup_and_tags_become_plain_text(loaded):
    found = rows(loaded, "amended", "result_descr", "atomic.defined_observation_result_detail")
    assert {text for (text,) in found} == {*TEXTS.values(), "No progression"}
    assert ("Once \u2265 18",) in rows(loaded, "amended", "start_rule_txt", ACTIVITIES)


def test_an_amendment_a_co_sponsor_and_ranges_are_kept_or_told(loaded):
    protocols = rows(loaded, "amended", "version_num, planned_subject_qty", PROTOCOLS)
    assert protocols == [("Amendment 1", 120)]
    sponsors = rows(loaded, "amended", "party_nm, primary_ind", SPONSORS)
    assert sponsors == [("HOSPITAL", 0), ("Maker Inc", 1)]
    assert ("24 to 26 Week",) in rows(loaded, "amended", "duration_txt", ACTIVITIES)
    assert rows(loaded, "amended", "kind_cd, column_nm, value_txt", "audit.finding") == [
        ("BAD_VALUE", "roles.organizationIds", "#nobody"),
        ("BAD_VALUE", "usdm:tag", '<usdm:tag name="gone"/>'),
        ("UNUSED_VALUE", "plannedEnrollmentNumber", "100 to 120"),
        ("UNUSED_VALUE", "versions", "2.0"),
    ]


def test_durations_become_minutes(loaded):
    links = rows(loaded, "odd", "cd, child_id, pause_qty", LINKS)
    waits = {child.split("/")[1]: wait for kind, child, wait in links if kind == "CONTINGENCY"}
    assert waits == MINUTES | {"Screen": -20160, "End": 90}


def test_odd_values_become_findings_and_conditions_stay_whole(loaded):
    both = f"If fit | {LONG_TEXT}"
    assert set(rows(loaded, "odd", "kind_cd, column_nm, value_txt", "audit.finding")) == {
        ("BAD_VALUE", "childIds", "#gone"),
        ("BAD_VALUE", "plannedEnrollmentNumber", "2.5"),
        ("BAD_VALUE", "studyDesigns.activities", "5"),
        *(("BAD_VALUE", "timings.value", text) for text in MINUTES if MINUTES[text] is None),
        *(("CUT_VALUE", "defined_criterion_group_descr", text) for text in (both, LONG_TEXT)),
    }
    conditioned = f"""{LINKS} inner join atomic.defined_observation_result_detail
        using (defined_observation_result_sk, tenant_sk)"""
    texts = rows(loaded, "odd", "defined_criterion_group_descr, result_descr", conditioned)
    assert (both[:250], both) in texts
    links = rows(loaded, "odd", "parent_id, child_id", LINKS)
    assert ("ACTIVITY:Dose #2", "ACTIVITY:Consent") in links


@pytest.mark.parametrize("table", [LINKS, ACTIVITIES, SPONSORS, "atomic.arm"])
def test_names_too_long_for_a_key_stay_apart(loaded, table):
    assert len(rows(loaded, "long", "1", table)) == len(rows(loaded, "odd", "1", table))


def test_no_document_gives_a_blank_or_repeated_key(loaded):
    assert staging_checks.views_with_bad_keys(loaded, "usdm") == []


def test_a_run_reads_only_its_own_deliveries(loaded):
    assert staging_checks.views_that_read_every_delivery(loaded, "usdm") == []
