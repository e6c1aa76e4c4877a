"""What a transfer is. No model runs."""

from drop_folder import ae, dm, lb


def test_each_kind_of_transfer_is_dated_by_its_name_and_taken_oldest_first(drop):
    drop.write("a/2024/03/31/dm.csv", dm())
    drop.write("dm_29FEB2024.csv", dm())
    drop.write("ae_2024-02-29.csv", ae())
    drop.zip("2024-01-31/S.zip", {"sdtm/dm.csv": dm()})
    drop.write("2024-01-31/T/dm.csv", dm(study="T"))
    drop.write("2024-01-31/2024-01-15/dm.csv", dm())
    drop.zip("all.zip", {"2023-11-30/dm.csv": dm(), "2023-12-31/dm.csv": dm("M")})
    assert list(drop.sync()) == [
        *("2024-01-31/2024-01-15", "2024-01-31", "2024-01-31/S.zip"),
        *("ae_2024-02-29.csv", "a/2024/03/31", "all.zip"),
    ]
    assert drop.deliveries() == [
        *("dm 2024-01-15", "dm 2024-01-31", "dm 2024-01-31", "ae 2024-02-29", "dm 2024-02-29"),
        *("dm 2024-03-31", "dm 2023-11-30", "dm 2023-12-31"),
    ]


def test_loose_files_of_one_day_are_one_transfer_until_a_name_comes_again(drop):
    drop.write("lbch_20240131_0930.csv", lb("ALT"))
    drop.write("lbhe_20240131_0931.csv", lb("HGB"))
    drop.write("lbch_20240131_1700.csv", lb("ALT", 2))
    drop.write("lbhe_20240131_1701.csv", lb("HGB"))
    drop.sync()
    assert drop.deliveries() == ["lb 2024-01-31T09:31:00", "lb 2024-01-31T17:01:00"]
    assert [each.row_qty for each in drop.listed()] == [2, 2]


def test_a_study_number_that_is_a_valid_date_dates_nothing(drop):
    drop.zip("20120315_20240131.zip", {"dm.csv": dm(study="20120315")})
    drop.write("2024-02-29/20130416/dm.csv", dm(study="AMG-20130416"))
    drop.write("20140517/dm.csv", dm(study="20140517"), modified="2024-03-05")
    assert set(drop.sync().values()) == {"landed"}
    assert sorted(drop.deliveries()) == ["dm 2024-01-31", "dm 2024-02-29", "dm 2024-03-05"]


def test_the_folder_itself_may_be_the_dated_one(drop):
    drop.folder /= "2024-01-31"
    drop.write("dm.csv", dm())
    assert drop.sync() == {".": "landed"}
    assert drop.deliveries() == ["dm 2024-01-31"]


def test_clutter_and_links_make_no_transfer_and_no_file_is_changed(drop):
    drop.write("2024-01-31/dm.csv", dm())
    for name in ("README", "crf.pdf", "Thumbs.db", "~$dm.xlsx", "x.tmp", "dm.csv.bak"):
        drop.write(f"2024-01-31/{name}", "x")
    drop.write("2024-02-01/minutes.docx", "x")
    drop.write("contacts.csv", "name,phone\nA,1\n")
    for link, target in {"0-latest": "2024-01-31", "up": "..", "loop": "loop", "here": "."}.items():
        (drop.folder / link).symlink_to(target)
    before = {each: each.lstat().st_ctime_ns for each in drop.folder.rglob("*")}
    assert drop.sync() == {"2024-01-31": "landed", "contacts.csv": "no_data"}
    assert {each: each.lstat().st_ctime_ns for each in drop.folder.rglob("*")} == before


def test_a_late_file_is_read_alone_unless_it_is_part_of_a_dataset_that_landed(drop, parsed):
    drop.write("2024-01-31/dm.csv", dm())
    drop.write("2024-01-31/chemistry.csv", lb("ALT"))
    drop.sync()
    parsed.clear()
    drop.write("2024-01-31/ae.csv", ae())
    assert drop.sync() == {"2024-01-31": "landed"}
    assert parsed == ["ae.csv"]
    drop.write("2024-01-31/haematology.csv", lb("HGB"))
    assert drop.sync() == {"2024-01-31": "refused"}
    assert "LB of study S has 2 rows, and differs from the 1 row of" in drop.refusals()[0][1]
    drop.sync("2024-01-31")
    assert drop.deliveries() == [
        *("lb 2024-01-31 replaced", "dm 2024-01-31", "ae 2024-01-31", "lb 2024-01-31")
    ]
