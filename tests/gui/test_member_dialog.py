def test_a_member_list_becomes_the_cohorts(user, tmp_path):
    rows = ["ID-0001,70,1,100,1", "ID-0002,71,1,300,1", "ID-0003,62,2,50,1", "ID-0004,120,2,9,1"]
    (path := tmp_path / "list.csv").write_text(
        "\n".join(["ID,Age,Sex,Held,Amount", *rows]), encoding="utf-8"
    )
    before = user.study
    user.go_to("Scheme")
    user.click("Import…")
    user.will_pick(path)
    user.click("Open member list…")
    user.wait()
    assert user.sees("Which is male?")
    assert not user.button("Import").isEnabled()
    user.choose("Answer", "1 is male")
    user.wait()
    user.choose("Balance", "4: Held")
    user.type("Age band", "5")
    user.type("Balance bands", "1")
    user.wait()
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
