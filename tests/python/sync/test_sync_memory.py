"""Files with no date. No model runs."""

from drop_folder import BAD, ae, dm, lb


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
