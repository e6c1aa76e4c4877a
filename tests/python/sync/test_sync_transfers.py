"""What a transfer is, and how it is dated. No model runs."""

from drop_folder import BAD, ae, dm, lb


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


def test_a_file_that_is_overwritten_each_night_may_go_back_to_earlier_rows(drop):
    for day, sex in enumerate("FMF", 1):
        drop.write("dm.csv", dm(sex), modified=f"2024-01-0{day}")
        assert drop.sync() == {"dm.csv": "landed"}
    assert "so it is as of its modification time, 2024-01-03" in drop.warnings
    drop.touch("dm.csv", "2024-01-04")
    drop.sync()
    drop.write("dm.csv", dm("F").replace("\n", "\r\n"), modified="2024-01-05")
    drop.sync()
    drop.move("moved")
    drop.sync()
    assert drop.deliveries() == ["dm 2024-01-01", "dm 2024-01-02", "dm 2024-01-03"]


def test_an_old_zip_with_no_date_does_not_become_current_when_it_is_zipped_again(drop):
    drop.zip("first.zip", {"dm.csv": dm("F")}, month=1)
    drop.zip("second.zip", {"dm.csv": dm("M")}, month=2)
    drop.sync()
    drop.zip("first.zip", {"dm.csv": dm("F")}, month=3)
    drop.sync()
    assert drop.deliveries() == ["dm 2024-01-01T12:00:00", "dm 2024-02-01T12:00:00"]
    assert "and others have followed. They are not taken again." in drop.warnings


def test_undated_files_go_by_their_days_but_the_parts_of_a_dataset_stay_together(drop):
    drop.write("dm.csv", BAD, modified="2024-01-01")
    drop.write("lb_1.csv", lb("ALT"), modified="2024-01-02")
    drop.write("lb_2.csv", lb("HGB"), modified="2024-01-02")
    drop.write("ae.csv", ae(), modified="2024-01-02")
    assert drop.sync() == {"dm.csv": "refused", "ae.csv": "landed"}
    drop.write("lb_2.csv", lb("HGB", 2), modified="2024-01-03")
    drop.write("ae (1).csv", ae("Fever"), modified="2024-01-04")
    drop.sync()
    assert drop.deliveries()[2:] == ["lb 2024-01-03", "ae 2024-01-04"]
    assert [each.row_qty for each in drop.listed()[2:]] == [2, 1]


def test_the_modification_time_is_the_one_first_seen(drop):
    drop.write("dm.csv", "USUBJID,SEX\nP0,F\n", modified="2024-01-01")
    assert drop.sync() == {"dm.csv": "refused"}
    drop.move("moved")
    drop.sync(study="S")
    assert drop.deliveries() == ["dm 2024-01-01"]
    assert drop.refusals() == []
