"""No result depends on the server's locale. Turkish has even its own capital for `i`."""

import csv
import re

import pytest
from reach import answers, differences, relations
from twin_story import STUDY, TENANT, UNBLINDED

from trialhouse.catalogue.project import project_dir

# Their files lie in other folders, and each statement of `same` has a hash of its own.
ORIGIN = re.compile(r"[^\s,(\"]*twin\d+/|[0-9a-f]{64}")
# `upper` and `lower` also give the ends of a range.
CASE_BY_LOCALE = re.compile(
    r"\b(upper|lower)\((?!.*(collate \"C\"|bytewise)|$|"
    r"[\w.]*(period|span|came|earlier|later|row_ids)\b|.*days_of)"
)


@pytest.fixture(scope="module")
def both(cluster, first_twin, make_twin):
    if not first_twin.query("select from pg_collation where collprovider = 'i' limit 1"):
        pytest.skip("needs a PostgreSQL that was built with ICU")
    turkish = cluster.create(options="locale_provider icu icu_locale 'tr-TR'")
    turkish.catch_up()  # As the template has had a run.
    return first_twin, make_twin(0, turkish)


def anywhere(found):
    return {name: [ORIGIN.sub("", line) for line in lines] for name, lines in found.items()}


def test_every_relation_has_the_same_rows(both):
    assert differences(*(anywhere(relations(each, UNBLINDED)) for each in both)) == {}


def test_every_command_says_and_writes_the_same(both, tmp_path_factory):
    one, other = (anywhere(answers(e, UNBLINDED, tmp_path_factory.mktemp("out"))) for e in both)
    assert {name for name in one if one[name] != other[name]} == set()


def test_a_table_with_a_name_outside_ascii_is_exported_and_compared(both, tmp_path):
    for number, warehouse in enumerate(both):
        asked = STUDY, "--tenant", TENANT, "--dataset", "Prüfmuster_Straße"
        warehouse.cli("export", *asked, "--output", tmp_path / str(number), check=True)
        [file] = (tmp_path / str(number)).glob("*.csv")
        rows = list(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
        assert rows == [["KIT", "GRÖSSE"], ["1", "2024-04-01"]]
        said = warehouse.cli("compare", *asked, "--from", "2024-02-01", check=True).stdout
        assert re.search(r"PRÜFMUSTER_STRASSE +changed +1 +GRÖSSE +2024-02-01 +2024-04-01", said)


def test_no_model_or_macro_leaves_the_case_of_a_letter_to_the_locale():
    files = [
        path for name in ("macros", "models") for path in (project_dir() / name).rglob("*.sql")
    ]
    lines = [(path.name, line) for path in files for line in path.read_text().splitlines()]
    assert [each for each in lines if CASE_BY_LOCALE.search(each[1])] == []
