"""One session a row."""

import pytest


AT = "2026-04-07 08:00:00"


@pytest.mark.parametrize("separator", ",;\t|")
def test_the_usual_columns_need_no_configuration(site, separator):
    summary = site.load(f"""
        Outcome,Units,Terminal,Class,Wait,Hold,Start,Port,Switch,Note
        completed,2,t1,lab,5,60,{AT},p1,s1,fine
        Abandoned,,t2,lab,7,NaN,{AT},,s1,
        refused,,t3,lab,,,{AT},,s1,
        cut,,t4,lab,1,,{AT},,s1,
        ,,t5,lab,,9,{AT},,,
        """.replace(",", separator))
    assert (summary["format"], summary["rejects"]) == ("csv", 0)
    assert site.sessions("switch, terminal, port, units, outcome, wait_s, hold_s") == [
        ("s1", "t1", "p1", 2, "completed", 5, 60), ("s1", "t2", None, 1, "abandoned", 7, None),
        ("s1", "t3", None, 1, "refused", None, None), ("s1", "t4", None, 1, "cut", 1, None),
        ("csv", "t5", None, 1, "completed", 0, 9)]


def test_rows_without_a_class_have_the_default(site):
    site.load(f"start,hold\n{AT},1\n")
    site.load(f"start,hold,class\n{AT},1,\n", "--class", "lab")
    assert site.sessions("class") == ["all", "lab"]


@pytest.mark.parametrize("heading, cell", [
    ("hold", "90"), ("hold", "0:01:30"), ("hold", "1m30s"), ("hold", '"90,0"'),
    ("hold_ms", "90000"), ("Hold (min)", "1.5"), ("end", "2026-04-07 08:01:40"),
    ("end", "08:01:40"), ("end", "04:01:40-04:00")])
def test_spellings_of_a_hold(site, heading, cell):
    site.load(f"start,wait,{heading}\n{AT},10,{cell}\n")
    assert site.sessions() == [("completed", 10, 90)]


def test_an_end_without_a_date_may_be_after_midnight(site):
    site.load("date,start,end\n2026-04-07,23:50,0:20\n")
    assert site.sessions("requested_at, hold_s") == [("2026-04-07T23:50:00.000Z", 1800)]


@pytest.mark.parametrize("columns", [
    {"date": "Day", "start": "In", "hold": "Talk time", "outcome": "How"},
    {"start": ["day", "in"], "hold": "talk_time", "outcome": 4}])
@pytest.mark.parametrize("outcomes", [
    {"OK": "completed", "Gone": "abandoned", "test": "ignore"},
    {"completed": "ok", "abandoned": ["lost", "gone"], "ignore": ["test"]}])
def test_columns_outcomes_and_times_are_mapped(site, columns, outcomes):
    summary = site.load("""
        Day:In:Talk time:How
        260407:8.00:2:OK
        260407:9.00:0:GONE
        260407:9.30:0:test
        260407:9.45:0:odd
        """, *site.feed(format="csv", columns=columns, outcomes=outcomes, separator=":", unit="min",
                        time_format="%y%m%d %H.%M", timezone="Asia/Tokyo"))
    assert site.sessions("requested_at, outcome, hold_s") == [
        ("2026-04-06T23:00:00.000Z", "completed", 120),
        ("2026-04-07T00:00:00.000Z", "abandoned", None)]
    assert summary["rejects"] == 1 and "outcomes:" in site.reasons()[0]


def test_a_file_without_a_header_is_read_by_column_numbers(site):
    site.load(f"x;{AT};5\ny;{AT};6\n", *site.feed(format="csv", columns={"start": 2, "hold": 3}))
    assert site.sessions("hold_s") == [5, 6]


def test_exports_joined_into_one_file_may_differ_in_their_columns(site):
    summary = site.load(f"start,wait,hold\n{AT},1,2\nstart,wait,hold\nhold;start;wait\n4;{AT};3\n")
    assert site.sessions("wait_s, hold_s") == [(1, 2), (3, 4)] and summary["rejects"] == 0


def test_quoted_cells_may_hold_separators_quotes_and_line_breaks(site):
    summary = site.load(f'''
        "free
        text",start,terminal,hold
        "one, two

        {AT},not,a,""row""",{AT},"Ng, ""Al""",5
        27" screen,{AT},"second
        floor",6
        x,never,t,7
        ''', "--format", "csv")
    assert site.sessions("terminal, hold_s") == [('Ng, "Al"', 5), ("second floor", 6)]
    assert (summary["lines"], summary["rejects"]) == (8, 1)


@pytest.mark.parametrize("later", ["t2", '"t2"'])
@pytest.mark.parametrize("count", [2, 500])
def test_a_stray_quote_costs_only_its_own_row(site, later, count):
    summary = site.load(f'start,terminal,hold\n{AT},"t1,5\n' + f"{AT},{later},6\n" * count)
    assert (summary["sessions"], summary["rejects"]) == (count, 1)


@pytest.mark.parametrize("row, reason", [
    (f"{AT},,lab,,1", "no hold and no end"), (f"{AT},-5,lab,,1", "from 0 up"),
    (f"{AT},5:30,lab,,1", "minutes or hours"), (f"{AT},5,,,1", "no class"),
    (f"{AT},5,lab,,1.5", "units"), (f"{AT},5,lab", "fewer cells"),
    (f"{AT},5,5,lab,,1", "more cells"), ("yesterday,5,lab,,1", "time cannot be read"),
    ("yesterday,5:30,lab,,1", "minutes or hours"), ("2026-04-07,5,lab,,1", "no time of day"),
    (f"{AT},,lab,2026-04-07 07:00:00,1", "before the start")])
def test_faulty_rows(site, row, reason):
    site.load(f"start,hold,class,end,units\n{AT},5,lab,,1\n{row}\n")
    assert len(site.sessions()) == 1 and reason in site.reasons()[0]


def test_a_header_that_does_not_fit_is_explained(site):
    assert "twice" in site.refuse(f"start,hold,hold\n{AT},1,2\n", "--format", "csv")
    assert "lacks a column" in site.refuse(f"start,hold\n{AT},1\n",
                                           *site.feed(format="csv", columns={"class": "queue"}))
    assert "start, and hold or end" in site.refuse(f"von,dauer\n{AT},1\n")


def test_day_against_month_is_settled_by_a_later_row_or_by_the_user(site):
    log = "start,hold\n03/04/2026 08:00,5\n"
    message = site.refuse(log)
    assert all(part in message for part in ["in.log", "line 2", "03/04/2026", "--date-order"])
    assert site.sessions() == []
    site.load(log, "--date-order", "mdy")
    assert [at[:10] for at in site.starts()] == ["2026-03-04"]
    site.load(log + "13/04/2026 08:00,5\n", "--replace")
    assert [at[:10] for at in site.starts()] == ["2026-04-03", "2026-04-13"]


def test_a_comma_in_a_number_is_settled_by_a_later_row_or_by_the_user(site):
    log = f"start\thold\n{AT}\t1,250\n"
    assert "--decimal" in site.refuse(log)
    site.load(log, "--decimal", "point")
    assert site.sessions("hold_s") == [1250]
    site.load(log + f"{AT}\t2,5\n", "--replace")
    assert site.sessions("hold_s") == [1.25, 2.5]


def test_a_later_row_can_show_that_a_point_marks_thousands(site):
    site.load(f"start\thold\n{AT}\t2,5\n{AT}\t1.250\n")
    assert site.sessions("hold_s") == [2.5, 1250]


def test_a_change_of_decimal_mark_is_not_passed_over(site):
    site.load(f"start\thold\n{AT}\t1.250\n{AT}\t2,5\n")
    assert "--decimal" in site.reasons()[0]


@pytest.mark.parametrize("by_end", [False, True])
def test_sorted_rows_are_placed_in_the_repeated_hour(site, by_end):
    # Minutes after midnight in UTC, and holds. Berlin's clocks go back at minute 60.
    calls = [(-50, 30), (-45, 5), (5, 40), (15, 5), (25, 70), (50, 5), (65, 45), (70, 5), (90, 5)]
    rows = "".join(f"2025-10-26 {1 if at < 0 else 2}:{at % 60:02},{hold}\n"
                   for at, hold in (sorted(calls, key=sum) if by_end else calls))
    site.load("start,hold_min\n" + rows, "--timezone", "Europe/Berlin")
    assert site.sessions("(requested_ms / 60000 + 60) % 1440 - 60, hold_s / 60") == calls
