import pytest
from hypothesis import given
from hypothesis import strategies as st

from refmodel.config.files import PRESETS, config_toml, load_config, split_assignment
from refmodel.config.settings import SETTINGS, Config
from refmodel.errors import InputError

TEXT = '# For the café\ncell_frac = 2\nscore = "gradient"\ngate = false\n'
EXPECTED = Config(cell_frac=2, score="gradient", gate=False)


def loaded(folder, data):
    (folder / "a.toml").write_bytes(data.encode() if isinstance(data, str) else data)
    return load_config(folder / "a.toml")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "cp1252"), ("\ufeff", "utf-32-le")]
    + [(mark, encoding) for mark in ("", "\ufeff") for encoding in ("utf-8", "utf-16-le", "utf-16-be")],
)
def test_encodings_and_line_ends(tmp_path, mark, encoding, newline):
    assert loaded(tmp_path, (mark + TEXT.replace("\n", newline)).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        TEXT.upper(),
        TEXT.replace("false", "False # slower"),
        TEXT.replace("false", '"Off"').replace("2", '" 2"'),
        TEXT.replace("_", "-").rstrip(),
        TEXT.replace(" ", "\u00a0").replace('"gradient"', "\u201cgradient\u201d") + "\x1a",
    ],
)
def test_spellings(tmp_path, text):
    assert loaded(tmp_path, text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cel_frac = 2", "a.toml: unknown setting 'cel_frac'; the nearest is 'cell_frac'"),
        ("pixel_bits = 13", "pixel_bits = 13 .* from 8 to 12"),
        ("pixel_bits = 8.5", "whole number"),
        ("rounds = true", "whole number"),
        ("rounds = 0x" + "f" * 5000, "whole number"),
        ("rounds = " + "9" * 5000, "not valid TOML"),
        ("gate = 2", "true or false"),
        ('score = "best"', "hessian or gradient"),
        ("rounds = 2\nROUNDS = 3", "rounds twice"),
        ("\nscore = gradient\n", "line 2.*'score = gradient'"),
        ("rounds = " + "[" * 5000, "not valid TOML"),
        ("#" * (2 << 20), "too long"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, text)


def test_presets_missing_files_and_changes_on_top(tmp_path):
    assert load_config("SMALL", rounds="7").rounds == 7
    for name in PRESETS:
        assert loaded(tmp_path, config_toml(load_config(name))) == load_config(name)
    for source, words in (("smal", "neither a file nor a preset"), (tmp_path, "cannot read")):
        with pytest.raises(InputError, match=words):
            load_config(source)
    with pytest.raises(InputError, match="KEY=VALUE"):
        split_assignment("rounds")


KEYS = st.sampled_from(list(SETTINGS)) | st.text(max_size=6)
VALUES = st.integers(-2, 40).map(str) | st.sampled_from(["TRUE", '"fast"', "[1]", "{a=1}", "nan"]) | st.text(max_size=6)


@given(st.binary(max_size=40) | st.lists(st.tuples(KEYS, VALUES).map(" = ".join), max_size=3).map("\n".join))
def test_any_file_gives_a_configuration_or_one_line(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("config")
    try:
        config = loaded(folder, data)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert loaded(folder, config_toml(config)) == config


@given(KEYS, VALUES)
def test_any_assignment_is_taken_or_refused_in_one_line(key, value):
    try:
        config = load_config(**dict([split_assignment(f"{key}={value}")]))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(setting.accepts(getattr(config, name)) for name, setting in SETTINGS.items())


def test_an_empty_file_gives_the_defaults_and_says_so(tmp_path, capsys):
    (tmp_path / "a.toml").write_text("\n")
    assert load_config(tmp_path / "a.toml") == Config()
    assert "a.toml is empty" in capsys.readouterr().err
