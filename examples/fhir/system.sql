-- A table of FHIR R4 resources, with a few made-up ones.
create schema fhir;

-- One row per resource, as it is now. One that came in a bundle keeps the bundle's name and its
-- `fullUrl`, by which the others of that bundle refer to it.
create table fhir.resource (
    bundle_nm text,
    full_url text,
    resource jsonb not null
);

create function fhir.add_file(name text, document jsonb) returns void language sql as $$
    insert into fhir.resource
    select name, entry ->> 'fullUrl', entry -> 'resource'
    from jsonb_array_elements(document -> 'entry') as entry
    where document ->> 'resourceType' = 'Bundle' and entry ? 'resource'
    union all
    select null, null, document where document ->> 'resourceType' <> 'Bundle'
$$;

select fhir.add_file('example', '{"resourceType": "Bundle", "type": "collection", "entry": [
    {"resource": {"resourceType": "ResearchStudy", "id": "sleep", "title": "Sleep and light", "status": "active"}},
    {"resource": {"resourceType": "Patient", "id": "p1", "gender": "female", "birthDate": "1971-08",
        "meta": {"lastUpdated": "2024-02-20T14:00:00Z"}}},
    {"resource": {"resourceType": "Patient", "id": "p2", "gender": "male"}},
    {"resource": {"resourceType": "Patient", "id": "p3", "gender": "female",
        "link": [{"type": "replaced-by", "other": {"reference": "Patient/p1"}}]}},
    {"resource": {"resourceType": "ResearchSubject", "id": "s1", "status": "on-study", "assignedArm": "Light",
        "meta": {"lastUpdated": "2024-03-05T09:30:00+01:00"}, "period": {"start": "2024-03-04"},
        "study": {"reference": "ResearchStudy/sleep"}, "individual": {"reference": "Patient/p1"}}},
    {"resource": {"resourceType": "ResearchSubject", "id": "s2", "status": "candidate",
        "study": {"reference": "ResearchStudy/sleep"}, "individual": {"reference": "Patient/p2"}}}
]}');
