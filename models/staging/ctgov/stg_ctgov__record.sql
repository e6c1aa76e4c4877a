-- One row per delivery: the record's modules, taken out of the stored document once.
with documents as (
    {{ delivered_documents(source('ctgov', 'study')) }}
)

select
    documents.tenant_sk,
    documents.load_info_sk,
    documents.row_num,
    documents.study_id,
    protocol.body as protocol,
    protocol.body -> 'identificationModule' as identification,
    protocol.body -> 'statusModule' as status,
    protocol.body -> 'sponsorCollaboratorsModule' as sponsors,
    protocol.body -> 'designModule' as design,
    protocol.body -> 'armsInterventionsModule' as arms,
    protocol.body -> 'contactsLocationsModule' as locations
from documents
cross join jsonb_path_query_first(documents.document, '$.protocolSection') as protocol (body)
