"""What users do besides with a release of storage format 2 or later, and after its upgrade.

acme's drop folder holds the study ONC-4, and its EDC's folder ONC-5, which needs a mapping.
"""

from upgrade.upgrade_story import ERASED, NO_TESTS, load, write
from warehouse import OWNER

SUBJECTS = ("ONC-4-001", "ONC-4-002", ERASED)
SAME = ("ONC-4-001", "ONC-5-101")
REFUSED = "2024-03-31"


def dataset(domain, variables, *values):
    """A row for each of SUBJECTS."""
    rows = (
        f"ONC-4,{domain},{subject},{each}" for subject, each in zip(SUBJECTS, values, strict=True)
    )
    return [f"STUDYID,DOMAIN,USUBJID,{variables}", *rows]


def kits(status):
    """The first subject's kit has this status."""
    rows = zip(SUBJECTS, (status, "Sent", "Sent"), strict=True)
    return [
        "Study,Kit No,Patient,Status",
        *(f"ONC-4,K{n},{s},{t}" for n, (s, t) in enumerate(rows)),
    ]


def transfer(day, result, status):
    """Transfers differ in the first subject's result and kit."""
    results = (f"1,ALT,2024-01-05,{each}" for each in (result, 20, 30))
    files = {
        "dm.csv": dataset("DM", "SEX,ARMCD", "F,HIGH", "M,PBO", "F,HIGH"),
        "ex.csv": dataset("EX", "EXSEQ,EXTRT", "1,Drug", "1,Placebo", "1,Drug"),
        "lb.csv": dataset("LB", "LBSEQ,LBTESTCD,LBDTC,LBSTRESN", *results),
        "kits.csv": kits(status),
    }
    return {f"{day}/{name}": lines for name, lines in files.items()}


def patients(day, centre):
    return {f"Patients_{day}.csv": ["Patient No,Full Name,Centre", f"101,Ada Example,{centre}"]}


DROPPED = (
    transfer("2024-01-31", 280, "Sent")
    | transfer("2024-02-29", 28, "Used")
    | {f"{REFUSED}/dm.csv": ["STUDYID,DOMAIN,USUBJID,SEX", "ONC-4,DM,,F"]}
)
MAPPING = {
    "mapping.yml": ["study: ONC-5"],
    "dm.sql": [
        "select 'DM' as domain, 'ONC-5-' || patient_no as usubjid, centre as siteid from patients"
    ],
}

# Format 2 took the end of these dates for mentions of the erased subject.
HARMED_TENANT, HARMED_AS_OF, HARMED_BY = "harmed", "2024-02-01", "01-10"
HARMED = {
    "dm.csv": [
        "STUDYID,DOMAIN,USUBJID,SITEID,SEX,ARMCD,RFSTDTC,RFXSTDTC",
        "ONC-6,DM,01-10,01,F,HIGH,2024-01-08,2024-01-08",
        "ONC-6,DM,01-11,01,M,HIGH,2024-01-10,2024-01-10",
        "ONC-6,DM,01-12,01,F,PBO,2024-01-09,2024-01-10T09:30",
        "ONC-6,DM,01-13,01,M,PBO,2024-01-15,2024-01-15",
    ],
    "lb.csv": [
        "STUDYID,DOMAIN,USUBJID,LBSEQ,LBTESTCD,LBSTRESN,LBDTC",
        "ONC-6,LB,01-10,1,ALT,31,2024-01-08",
        "ONC-6,LB,01-11,1,ALT,25,2024-01-10",
        "ONC-6,LB,01-11,2,ALT,27,2024-01-24",
        "ONC-6,LB,01-12,1,ALT,40,2024-01-10T08:00",
        "ONC-6,LB,01-13,1,ALT,22,2024-01-15",
    ],
    "vs.csv": ["STUDYID,DOMAIN,USUBJID,VSTESTCD,VSDTC", "ONC-6,VS,01-11,HR,2024-01-10"],
    "ae.csv": ["STUDYID,DOMAIN,USUBJID,AETERM,AESTDTC", "ONC-6,AE,01-99,Rash,2024-01-11"],
    "study_site.csv": ["study_id,site_id,opened", "ONC-6,01,2024-01-10"],
}

# The rows of January and February are lost. A user withdraws March in the words of a loss.
UNLUCKY = {
    "2024-01-31/dm.csv": ["STUDYID,DOMAIN,USUBJID", "ONC-7,DM,ONC-7-001"],
    "2024-01-31/ae.csv": ["STUDYID,DOMAIN,USUBJID,AESEQ,AETERM", "ONC-7,AE,ONC-7-001,1,Rash"],
    "2024-02-29/arm.csv": ["study_id,arm_cd", "ONC-7,A"],
    "2024-03-31/study_site.csv": ["study_id,site_id", "ONC-7,1"],
}


def sync(cli, files, folder, tenant="acme"):
    """One of the folders under `files`. Runs no model, and may end with a refusal."""
    mapping = ["--mapping", files / "mapping"] if folder == "edc" else []
    options = ["--tenant", tenant, "--settle", 0, "--no-run", *mapping]
    return cli("sync", files / folder, *options, check=False)


def lose_rows(release):
    """It comes first, while the tables hold nobody else's."""
    cli, query = release.cli, release.warehouse.query
    write(release.files / "unlucky", UNLUCKY)
    sync(cli, release.files, "unlucky", "unlucky")
    [(march,)] = query("select load_info_sk from landing.delivery where dataset_nm = 'study_site'")
    # The account even has the name of the role in which a loss is recorded.
    cli("withdraw", march, "--reason", "Its rows were lost.", "--no-run", LOGNAME=OWNER)
    query("truncate landing.dataset_part, landing.feed_arm")
    accept = ["--vars", "{trialhouse_accept_loss: true}", "--no-write-json"]
    apart = ["--target-path", release.files / "target"]  # Other vars would spoil the usual parse.
    cli("dbt", "build", "--select", "tenant", *NO_TESTS, *accept, *apart)


def before_the_first_run(release, folders):
    cli, files = release.cli, release.files
    lose_rows(release)
    declared = ["--dataset", "kits", "--key", "Kit No", "--subject", "Patient"]
    load(cli, folders, "acme", "2024-01-15", {"kits.csv": kits("Packed")}, *declared)
    write(files / "drop", DROPPED)
    sync(cli, files, "drop")
    write(files / "mapping", MAPPING)
    write(files / "edc", patients("2024-01-31", 7))
    sync(cli, files, "edc")
    load(cli, folders, HARMED_TENANT, HARMED_AS_OF, HARMED)


def same(cli, since, *options):
    reason = ["--reason", "Rolled over", "--tenant", "acme", "--no-run"]
    cli("same", "person", *SAME, "--from", since, *reason, *options)


def after_the_first_run(release):
    same(release.cli, "2024-04-15")
    release.cli("erase", HARMED_BY, "--tenant", HARMED_TENANT, "--reason", "Asked", "--yes")


def after_the_upgrade(warehouse, files):
    """Each folder is synced again. acme's two have a new transfer, and the `same` is undone."""
    write(files / "harmed", HARMED)
    again = ["--tenant", HARMED_TENANT, "--as-of", HARMED_AS_OF, "--replace", "--no-run"]
    warehouse.cli("load", files / "harmed", *again, check=True)
    write(files / "drop", transfer("2024-04-30", 29, "Returned"))
    write(files / "edc", patients("2024-04-30", 9))
    sync(warehouse.cli, files, "drop")
    sync(warehouse.cli, files, "edc")
    sync(warehouse.cli, files, "unlucky", "unlucky")
    same(lambda *args: warehouse.cli(*args, check=True), "2024-06-15", "--undo")
