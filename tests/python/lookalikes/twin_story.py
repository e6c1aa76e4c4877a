"""A tenant's input, in twins that differ only in what a blinded role must not learn.

One generator draws all that the twins share. The other, `secret`, draws who is in which arm, which
arm has which plan, and whose records the hidden datasets hold. Files are split, named and sorted by
arm, as senders do. Some values are in small letters, or sort otherwise in other locales.
"""

import random
from datetime import date, timedelta

import pyarrow as pa
import pyarrow.parquet as pq

from sources.json_samples import protocol, record, version, write

TENANT, STUDY, OTHER_STUDY = "acme", "TWIN", "EXTENSION"
BLINDED, UNBLINDED = "twin_blinded", "twin_unblinded"
JANUARY, FEBRUARY, MARCH, APRIL = (f"2024-0{month}-01" for month in range(1, 5))
SUBJECTS = [f"T-{number:02}" for number in range(1, 25)]
# The seed knows the first as a treatment, TA names the second, and nothing knows the third.
DRUGS = {"PBO": "Placebo", "LOW": "Examplimab", "HIGH": "Xyzzy"}
# The day of the second visit, and the epochs.
PLANS = [(15, ["TREATMENT"]), (22, ["TREATMENT", "FOLLOW-UP"]), (29, ["TREATMENT", "FOLLOW-UP"])]

FEEDS = {
    "trial_resource": [{"resource_id": "GRANT-1", "resource_nm": "Grant"}],
    "study_resource": [
        {"study_id": STUDY, "resource_id": "GRANT-1", "relationship_type_cd": kind}
        for kind in ("FUNDING", "LOAN")
    ],
    # Its start could be taken for the stand-in.
    "study_site": [{"study_id": STUDY, "site_id": "1", "effective_from_dt": FEBRUARY}],
}


def write_csv(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [rows[0], *(row.values() for row in rows)]
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines), "utf-8")


def day(number):
    return str(date(2023, 11, 1) + timedelta(number - 1))


class Twin:
    def __init__(self, seed, number, folder):
        self.seed, self.folder = seed, folder
        self.secret = random.Random(f"{seed} {number}")
        self.arms = {subject: self.secret.choice(list(DRUGS)) for subject in SUBJECTS}
        self.plans = dict(zip(DRUGS, PLANS[number:] + PLANS[:number], strict=True))

    def tell(self, warehouse):
        """The hidden datasets come before the first DM, and outlast subjects that DM drops."""

        def land(as_of, *writers):
            folder = self.folder / f"{as_of} {writers[0].__name__}"
            for writer in writers:
                writer(folder, as_of)
            warehouse.cli(
                "load", folder, "--tenant", TENANT, "--as-of", as_of, "--no-run", check=True
            )

        land(JANUARY, self.hidden)
        land(FEBRUARY, self.hidden)
        warehouse.catch_up()
        land(FEBRUARY, self.subjects, self.design, self.other_sources)
        land(APRIL, self.subjects, self.hidden)
        for as_of in (FEBRUARY, APRIL):
            write_csv(kits := self.folder / as_of / "kits.csv", [{"kit": 1, "Größe": as_of}])
            declared = {"dataset": "Prüfmuster_Straße", "key": ["kit"], "study": STUDY}
            warehouse.land(kits, tenant=TENANT, as_of=as_of, **declared)
        warehouse.cli("same", "person", "T-01", "T-02", *self._decided(), check=True)
        warehouse.cli("same", "study", STUDY, "NCT00000001", *self._decided(), check=True)
        land(MARCH, self.hidden)
        warehouse.catch_up()

    def _decided(self):
        return "--tenant", TENANT, "--reason", "Checked", "--from", FEBRUARY, "--no-run"

    def _rows(self, domain, subjects, **cells):
        """In order of arm. A cell may be a function of the subject."""
        return [
            {"STUDYID": STUDY, "DOMAIN": domain, "USUBJID": subject}
            | {name: cell(subject) if callable(cell) else cell for name, cell in cells.items()}
            for subject in sorted(subjects, key=lambda each: self.arms.get(each, ""))
        ]

    def _shared(self, *about):
        return random.Random(repr((self.seed, *about)))

    def _one_of(self, name, *values):
        return lambda subject: self._shared(name, subject).choice(values)

    def hidden(self, folder, as_of):
        def some():
            strangers = [f"X-{number}" for number in range(5)]
            return self.secret.sample(SUBJECTS + strangers, self.secret.randint(14, 20))

        def drug(subject):
            return DRUGS[self.arms.get(subject, "PBO")]

        samples = self._rows("PC", some(), PCSEQ=1, PCTESTCD="DRUG", PCSTRESN="odd", PCDTC=day(2))
        for row in samples:
            write_csv(folder / "pc" / f"pc_{row['USUBJID']}.csv", [row])
        write_csv(folder / "ex.csv", self._rows("EX", some(), EXTRT=drug, EXSTDTC=day(1)))
        qualifiers = self._rows("", some(), RDOMAIN="AE", IDVAR="AESEQ", IDVARVAL=1, QNAM="DRUG")
        for row in qualifiers:
            row["QVAL"] = drug(row["USUBJID"])
            del row["DOMAIN"]
        write_csv(folder / "suppae.csv", qualifiers)
        # A dataset that is safe but for a variable of its key.
        responses = self._rows("RS", SUBJECTS, RSSEQ=1, RSTESTCD="RESP", RSOBJ=drug, RSDTC=day(9))
        write_csv(folder / "rs.csv", responses)

    def subjects(self, folder, as_of):
        listed = SUBJECTS if as_of == FEBRUARY else SUBJECTS[:-6]
        dm = self._rows(
            "DM",
            listed,
            SITEID=self._one_of("site", "1", "a", "B", "Ö"),
            SEX=self._one_of("sex", "F", "M"),
            AGE=self._one_of(as_of, "40", "41", "old"),
            RFSTDTC=day(1),
            ARMCD=self.arms.get,
            ACTARMCD=self.arms.get,
        )
        pq.write_to_dataset(
            pa.Table.from_pylist(dm), folder / "dm", ["ARMCD"], basename_template="part-{i}.parquet"
        )
        events = self._rows(
            "AE",
            [*listed, "NOT-IN-DM"],
            AESEQ=1,
            AETERM=self._one_of("term", "Rash", "cough", "Ödem"),
            AESEV=self._one_of(as_of, "mild", "SEVERE", "modéré"),
            AEOUT=self._one_of("outcome", "died", "recovering", ""),
            AESTDTC=self._one_of("start", day(5), day(6), "soon"),
            ARM=lambda subject: "Plac\ufffdbo" if self.arms.get(subject) == "PBO" else "Active",
        )
        write_csv(folder / "ae.csv", events)
        for arm in DRUGS:
            own = [subject for subject in listed if self.arms[subject] == arm]
            result = self._one_of(as_of, 20, 30, "high")
            results = self._rows("LB", own, LBSEQ=1, LBTESTCD="ALT", LBSTRESN=result, LBDTC=day(3))
            level = {"DOSELVL": 2} if arm == "HIGH" else {}
            write_csv(folder / f"lb_{arm}.csv", [level | row for row in results])
        write_csv(folder / "ds.csv", self._dispositions(listed))
        visits = [
            row
            for number, days in [(1, [1]), (2, [15, 22, 29]), (3, [40, 50])]
            for row in self._rows(
                "SV",
                self._shared(number).sample(listed, 15),
                VISITNUM=number,
                SVSTDTC=self._one_of(number, *map(day, days)),
            )
        ]
        write_csv(folder / "sv.csv", visits)

    def _dispositions(self, listed):
        names_drug = self._one_of("subcategory", True, False)
        return self._rows(
            "DS",
            listed[4:],
            DSSEQ=1,
            DSDECOD=self._one_of("end", "COMPLETED", "completed", "déménagé", "DEATH"),
            DSCAT="disposition event",
            DSSCAT=lambda subject: DRUGS[self.arms[subject]] * names_drug(subject),
            EPOCH="TREATMENT",
            DSSTDTC=day(60),
        )

    def design(self, folder, as_of):
        def rows(domain, names, values):
            return [
                {"STUDYID": STUDY, "DOMAIN": domain} | dict(zip(names.split(), each, strict=True))
                for each in values
            ]

        steps, visits = [], [(1, "DAY 1", 1, ""), (9, "Early termination", 99, "")]
        for arm, (second_day, epochs) in self.plans.items():
            element = DRUGS[arm] if arm == "LOW" else "Dosing"
            steps += [(arm, at, each[:3], element, each) for at, each in enumerate(epochs, 1)]
            visits += [(2, "SECOND", second_day, arm), (3, "THIRD", 40, arm)]
        write_csv(folder / "ta.csv", rows("TA", "ARMCD TAETORD ETCD ELEMENT EPOCH", steps[::-1]))
        write_csv(folder / "tv.csv", rows("TV", "VISITNUM VISIT VISITDY ARMCD", visits))
        elements = [("TRE", "P4W"), ("FOL", "P2W")]
        write_csv(folder / "te.csv", rows("TE", "ETCD TEDUR", elements))
        write_csv(folder / "ts.csv", rows("TS", "TSPARMCD TSVAL", [("SPONSOR", "Example")]))

    def other_sources(self, folder, as_of):
        """So that every table and view has rows."""
        write(folder / "protocol.json", protocol(version()))
        write(folder / "NCT00000001.json", record())
        for name, rows in FEEDS.items():
            write_csv(folder / f"{name}.csv", rows)
        again = {"STUDYID": OTHER_STUDY, "DOMAIN": "DM", "USUBJID": SUBJECTS[0]}
        write_csv(folder / "extension" / "dm.csv", [again])
