"""What all commands share: the database URL, exit statuses, errors and safe printing."""

import io
import json
import re
import subprocess
import sys
from decimal import Decimal

import pytest
from rich.cells import cell_len

from trialhouse.cli.output import explain, print_table, printable
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.database import Database
from warehouse import clean_environment, run_command


@pytest.fixture
def offline(tmp_path):
    """An environment in which any use of the database fails."""
    url = f"postgresql://someone:s3cret@/db?host={tmp_path}"
    return clean_environment() | {"TRIALHOUSE_DATABASE_URL": url, "TRIALHOUSE_HOME": str(tmp_path)}


def test_help_loads_no_heavy_library():
    code = "import sys, trialhouse.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"dbt", "numpy", "openpyxl", "plotly", "psycopg", "pyreadstat"} & set(loaded)


def test_the_shell_completes_commands(offline):
    asked = {"_TRIALHOUSE_COMPLETE": "complete_bash", "COMP_WORDS": "trialhouse dem"}
    assert run_command(env=offline | asked | {"COMP_CWORD": "1"}).stdout.split() == ["demo"]


@pytest.mark.parametrize(
    "args", [["nonsense"], ["sql", "a", "b"], ["sql", "--format", "csv"], ["docs", "--port", "-1"]]
)
def test_wrong_usage_exits_with_2(offline, args):
    result = run_command(*args, env=offline, check=False)
    assert (result.returncode, result.stdout) == (2, "")
    assert "Usage:" in result.stderr


@pytest.mark.parametrize(
    "args",
    [
        "report",
        "report S T --subject P --as-of 2024-01-31",
        "findings",
        "compare S",
        "export S --output out",
        "withdraw 1 2 --reason R",
        "revoke reader",
    ],
)
def test_lists_and_their_absence_are_parsed_and_reach_the_database(offline, tmp_path, args):
    result = run_command(*args.split(), env=offline, cwd=tmp_path, check=False)
    assert result.stderr.startswith("Error: Cannot reach the database"), result.stderr


@pytest.mark.parametrize(("args", "status"), [(["deps"], 1), (["deps", "--nonsense"], 2)])
def test_dbt_exits_with_2_only_on_wrong_usage(offline, tmp_path, args, status):
    env = offline | {"TRIALHOUSE_DBT_UTILS_GIT": str(tmp_path / "no-clone")}
    assert run_command("dbt", *args, env=env, check=False).returncode == status


def test_an_unreachable_database_is_an_error_without_the_password(offline):
    result = run_command("sql", "select 1", env=offline, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("Error: Cannot reach the database")
    assert "s3cret" not in result.stderr


@pytest.mark.parametrize(
    "url",
    [
        "mysql://me:s3cret@db.invalid/x",
        "postgresql://me:s3cret%zz@db.invalid/x",
        "postgresql://me:pre@s3cret@db.invalid/x",
        "postgresql://me:s3cret/rest@db.invalid/x",
        "postgresql://me:123/s3cret@db.invalid/x",
        "postgresql://me:s3cret@db.invalid/x?no_such_parameter=1",
    ],
)
def test_a_malformed_url_is_refused_and_not_repeated(url):
    with pytest.raises(TrialhouseError, match="not a PostgreSQL URL") as refusal:
        Database.from_url(url)
    assert "s3cret" not in str(refusal.value)


def test_url_parameters_become_libpq_variables():
    database = Database.from_url(
        "postgresql://me%40corp:p%40ss@db.invalid:6432/trials"
        "?sslmode=verify-full&sslrootcert=/ca.pem&options=-c%20work_mem%3D1GB"
    )
    assert database.environment() == {
        "PGUSER": "me@corp",
        "PGPASSWORD": "p@ss",
        "PGHOST": "db.invalid",
        "PGPORT": "6432",
        "PGDATABASE": "trials",
        "PGSSLMODE": "verify-full",
        "PGSSLROOTCERT": "/ca.pem",
        "PGOPTIONS": "-c work_mem=1GB",
    }
    assert "p@ss" not in repr(database)


def test_what_the_url_leaves_out_is_what_libpq_chooses(cluster):
    host = str(cluster.server.socket_dir)
    variables = Database.from_url(
        f"postgresql:///postgres?host={host}&user=trialhouse"
    ).environment()
    assert (variables["PGHOST"], variables["PGPORT"]) == (host, "5432")


def test_psql_gets_parameters_that_have_no_variable(empty_warehouse):
    env = empty_warehouse.env
    env["TRIALHOUSE_DATABASE_URL"] += "&replication=database"
    refused = empty_warehouse.cli("sql", env=env, input="select 1")
    assert refused.returncode == 1
    assert re.search("replication|wal_senders", refused.stderr)


def test_db_env_leaves_the_password_out(empty_warehouse):
    env = empty_warehouse.env
    env["TRIALHOUSE_DATABASE_URL"] += "&password=s3cret"
    result = empty_warehouse.cli("db", "env", env=env)
    assert "export PGDATABASE=warehouse\n" in result.stdout
    assert "s3cret" not in result.stdout + result.stderr


def test_sql_prints_values_as_postgresql_writes_them_in_utc(empty_warehouse):
    query = "select '2024-01-01 12:00+02'::timestamptz, 'infinity'::date, '100%', 1.50"
    row = empty_warehouse.cli("sql", query, check=True).stdout.splitlines()[-1]
    assert row.split() == ["2024-01-01", "10:00:00+00", "infinity", "100%", "1.50"]


def test_sql_gives_csv_and_json_with_only_rows_on_standard_output(empty_warehouse):
    query = """
        set work_mem = '8MB';
        select
            '=1' as "@t", 12345678901234567890.50 as n, true as n, cast('NaN' as float8) as f,
            cast(5 as bigint) as a_sk, cast(5 as bigint) as qty, 9007199254740993 as large,
            cast('{"é": [1]}' as jsonb) as j, array[1] as a, null as blank
    """
    result = empty_warehouse.cli("sql", query, "--format", "json", check=True)
    assert result.stderr == "SET\n"
    assert json.loads(result.stdout, parse_float=Decimal) == [
        {"@t": "=1", "n": Decimal("12345678901234567890.50"), "n_2": True, "f": "NaN", "a_sk": "5"}
        | {"qty": 5, "large": "9007199254740993", "j": {"é": [1]}, "a": "{1}", "blank": None}
    ]
    assert empty_warehouse.cli("sql", query, "--format", "csv", check=True).stdout.splitlines() == [
        "'@t,n,n,f,a_sk,qty,large,j,a,blank",
        '\'=1,12345678901234567890.50,t,NaN,5,5,9007199254740993,"{""é"": [1]}",{1},',
    ]


def test_sql_statements_commit_together_or_not_at_all(empty_warehouse):
    empty_warehouse.cli("sql", "create table t (n int); insert into t values (1)", check=True)
    failed = empty_warehouse.cli("sql", "insert into t values (2); select 1 / 0")
    assert (failed.returncode, failed.stderr) == (1, "Error: PostgreSQL: division by zero\n")
    assert empty_warehouse.query("select n from t") == [(1,)]


def test_sql_without_a_query_feeds_standard_input_to_psql(empty_warehouse):
    assert "42" in empty_warehouse.cli("sql", input="select 6 * 7;", check=True).stdout
    assert empty_warehouse.cli("sql", input="select nonsense;").returncode == 1


def test_markup_and_terminal_escapes_stay_text(empty_warehouse):
    value = "'[bold]x[/red] :smile:' || chr(27) || '[2J'"
    shown = empty_warehouse.cli("sql", f'select {value} as "[/b]"').stdout
    complaint = empty_warehouse.cli("sql", f"select ({value})::integer").stderr
    assert "[/b]" in shown
    for output in (shown, complaint):
        assert r"[bold]x[/red] :smile:\x1b[2J" in output


def test_printable_spells_out_what_a_terminal_would_act_on():
    assert printable("a\rb\x9bc\u202ed é 日本") == r"a\rb\x9bc\u202ed é 日本"


def test_a_closed_pipe_ends_the_command_quietly(empty_warehouse):
    script = '"$0" -m trialhouse sql "select repeat(\'x\', 500) from generate_series(1, 500)" | :'
    result = subprocess.run(
        ["sh", "-c", script, sys.executable], env=empty_warehouse.env, capture_output=True
    )
    assert result.stderr == b""


def test_a_table_aligns_wide_characters_and_keeps_each_row_on_one_line(capsys):
    print_table(["name", "n"], [["日本", 10], ["a\nb", None], ["x", 5]])
    assert capsys.readouterr().out == "name   n\n────────\n日本  10\na\\nb\nx      5\n"


@pytest.fixture
def printed_in(capsys, monkeypatch):
    """The lines that a function prints in a terminal of some width."""

    def lines(width, function, *args):
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        function(*args)
        return capsys.readouterr().out.splitlines()

    return lines


def test_a_terminal_wraps_between_words_and_puts_below_a_row_what_has_no_room(printed_in):
    table = ["key", "values", "n"], [["DEMO-01-001", "age_qty=41; site_id=701", 5], ["2", "", 10]]
    assert printed_in(30, print_table, *table) == [
        "key          values          n",
        "──────────────────────────────",
        "DEMO-01-001  age_qty=41;     5",
        "             site_id=701",
        "2                           10",
    ]
    assert printed_in(26, print_table, *table) == [
        "key           n",
        "───────────────",
        "DEMO-01-001   5",
        "    values: age_qty=41;",
        "      site_id=701",
        "2            10",
    ]


@pytest.mark.parametrize("width", [20, 41, 80, 200])
@pytest.mark.parametrize("column_qty", [1, 3, 60])
def test_a_terminal_of_any_width_gets_every_character(printed_in, width, column_qty):
    row = ["日本" * 70, "x " * 90, "y"] * 20
    lines = printed_in(width, print_table, ["name"] * column_qty, [row[:column_qty]])
    assert max(map(cell_len, lines)) <= width
    assert sorted(re.findall("[日本xy]", "".join(lines))) == sorted(
        "".join(row[:column_qty]).replace(" ", "")
    )


def test_a_terminal_breaks_prose_but_no_command(printed_in):
    assert printed_in(
        20, explain, "There are other changes. `trialhouse compare S` shows them."
    ) == [*("There are other", "changes.", "`trialhouse compare S`", "shows them.")]


def test_a_pipe_gets_each_row_on_one_line_whatever_the_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    print_table(["a", "b"], [["x " * 200, "y"]])
    assert capsys.readouterr().out.splitlines()[2:] == ["x " * 200 + "  y"]


def test_a_table_in_an_ascii_locale_is_ruled_with_hyphens(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", "backslashreplace", newline="\n")
    monkeypatch.setattr("sys.stdout", terminal)
    print_table(["name"], [["x"]])
    assert terminal.buffer.getvalue() == b"name\n----\nx\n"
