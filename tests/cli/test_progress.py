from propagation._bars import progress
from propagation.cli._progress import print_note


def test_a_quick_run_shows_no_bar(capsys):
    with progress("files") as advance:
        advance(0.5)
        advance(1)
    assert capsys.readouterr() == ("", "")


def test_a_slow_run_shows_one_on_standard_error(capsys, monkeypatch):
    monkeypatch.setattr("propagation._bars.BAR_DELAY", -1)
    with progress("files") as advance:
        advance(0.25)
        print_note("note: a word")
        advance(1)
    out, err = capsys.readouterr()
    assert not out and "files:  25%" in err and "files: 100%" in err
    assert "note: a word" in err.splitlines()
