def test_a_member_list_becomes_the_cohorts(user, tmp_path):
    rows = ["ID-0001,70,1,100,1", "ID-0002,71,1,300,1", "ID-0003,62,2,50,1", "ID-0004,120,2,9,1"]
    (path := tmp_path / "list.csv").write_text(
        "\n".join(["ID,Age,Sex,Held,Amount", *rows]), encoding="utf-8"
    )
    before = user.study
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    assert user.sees("Which is male?")
    assert not user.button("Import").isEnabled()
    user.choose("Answer", "1 is male")
    user.wait()
    assert user.sees("3 members, 3; 1 row rejected")
    user.choose("Column 4", "Balance")
    user.wait()
    user.type("Age band", "5")
    user.type("Balance bands", "1")
    user.wait()
    user.click("Cohorts")
    assert user.sees("450.00")
    user.click("Rejected rows")
    assert user.field("Rejected rows").model().index(0, 0).data() == "5"
    assert user.study == before
    user.click("Import")
    assert [(c.name, c.members, c.age, c.contribution) for c in user.study.cohorts] == [
        ("Women 62", 1, 62, 50),
        ("Men 70–71", 2, 71, 200),
    ]
    assert user.study.member_imports[0].rejected == 1


def test_ticks_pick_rows_and_nothing_personal_is_kept(user, tmp_path):
    rows = ["Zebedee,1955-03-17,M,2000000,A,", "Yvonne,1957-04-18,F,1500000,P,"]
    rows += ["Xavier,1950-05-19,M,9000,T,", "Wanda,1940-06-20,F,9000,P,2020-01-15"]
    rows += ["Vera,1941-06-20,F,9000,Exited,", "Ulf,1942-06-20,M,9000,Dead,"]
    (path := tmp_path / "list.csv").write_text(
        "\n".join(["Member,DOB,Sex,Balance,Status,Date of death", *rows]), "utf-8"
    )
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    assert user.sees("'A', 'P' or 'T' under 'Status' are taken as living members")
    user.tick("Status: T")
    user.wait()
    assert user.sees("2 members, 3.50 million; 2 left out as deceased; 2 rows not picked")
    assert not user.sees("taken as living members")
    user.click("Import")
    assert sum(each.members for each in user.study.cohorts) == 2
    assert not any(word in user.study.model_dump_json() for word in ("Zebedee", "1955-03"))


def test_a_column_far_to_the_right_can_be_given_a_role(user, tmp_path):
    headings = ["Age", "Sex", *(f"Note {n}" for n in range(300)), "Held"]
    (path := tmp_path / "list.csv").write_text(
        f"{','.join(headings)}\n70,M,{'x,' * 300}4000", "utf-8"
    )
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    bar = user.field("Cells of the file").horizontalScrollBar()
    bar.setValue(bar.maximum())
    user.choose("Column 303", "Balance")
    user.wait()
    assert user.sees("1 member, 4,000")
    user.click("Cancel")


def test_each_sex_gets_its_own_basis_without_a_click(user, tmp_path):
    (path := tmp_path / "list.csv").write_text("age,sex,balance\n65,F,5\n70,M,5\n", "utf-8")
    women = {"model": "gompertz-makeham", "a": 0.002, "b1": -10.0, "b2": 0.09}
    user.window.document.set(("mortality", "women"), women)
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    user.choose("Male mortality", "women")
    user.wait()
    assert user.sees('The men are given "women", a basis for women')
    user.choose("Male mortality", "us-male-1915")
    user.wait()
    user.click("Import")
    assert [each.mortality for each in user.study.cohorts] == ["women", "us-male-1915"]


def test_what_the_grouping_loses_is_read_without_scrolling_sideways(user, tmp_path):
    (path := tmp_path / "list.csv").write_text("age,sex,balance\n65,F,5\n70,M,5\n", "utf-8")
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    user.click("Cohorts")
    table = user.field("What the grouping loses")
    assert table.horizontalHeader().length() <= table.viewport().width()
    assert table.verticalHeader().length() <= table.viewport().height()
    user.click("Cancel")


def test_spouses_and_option_codes_get_their_terms(user, tmp_path):
    text = "Age,Sex,Balance,Spouse age,Plan\n70,M,5,67,J\n71,M,5,,G\n72,M,5,,S\n"
    (path := tmp_path / "list.csv").write_text(text, "utf-8")
    user.go_to("Scheme")
    user.will_pick(path)
    user.click("Import…")
    user.wait()
    assert user.sees("The column 'Plan' is passed over")
    user.choose("Answer", "Opposite to the member's")
    user.wait()
    user.click("Terms")
    user.type("Spouse's pension of J", "60")
    user.type("Guarantee of G", "10")
    user.wait()
    assert user.sees("option code 'S' (1)")
    assert not user.button("Import").isEnabled()
    user.choose("Terms of S", "The scheme's")
    user.wait()
    user.click("Import")
    assert [
        (c.spouse and (c.spouse.age, c.spouse.share), c.guarantee_years) for c in user.study.cohorts
    ] == [
        ((67, 0.6), 0),
        (None, 10),
        (None, 0),
    ]
