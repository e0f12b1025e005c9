import pytest

from receiver.errors import InputError
from receiver.files import read_stream
from receiver.files.text import decode_text, printable
from tests.support.smf import smf


def lyrics(*syllables, encoding=None):
    events = "".join(f"00 FF 05 {len(syllable):02X} {syllable.hex()} " for syllable in syllables)
    return [text.text for text in read_stream(smf(events), encoding=encoding).texts]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("shift-jis", ["さ", "く", "ら", "桜"]),
        ("shift-jis", ["東京音頭"]),
        ("shift-jis", ["ﾋﾟｱﾉ"]),
        ("latin-1", ["Téléphone", "Pépin"]),
        ("latin-1", ["© 1999", "Größe", "ÄÖÜ"]),
        ("cp1252", ["don\u2019t", "I\u2019m"]),
        ("utf-8", ["さくら", "été"]),
    ],
)
def test_lyrics_are_recognised(encoding, words):
    assert lyrics(*(word.encode(encoding) for word in words)) == words


def test_one_song_may_mix_utf8_with_an_older_encoding():
    assert lyrics("é".encode(), "é".encode("latin-1")) == ["é", "é"]


def test_a_name_cut_inside_a_character_is_still_japanese():
    assert lyrics("さくら".encode("shift-jis")[:-1]) == ["さく\ufffd"]


def test_an_encoding_can_be_given():
    assert lyrics("Песня".encode("cp1251"), encoding="cp1251") == ["Песня"]
    assert decode_text("# Песня\r\n".encode("koi8-r"), "koi8-r") == "# Песня\n"


@pytest.mark.parametrize("encoding", ["klingon", "hex", "idna"])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(InputError, match="unknown text encoding"):
        lyrics(b"a", encoding=encoding)


def test_control_characters_are_spelled_out():
    assert printable("é\x1b[2J\n\u202e\udc80さ") == "é\\x1b[2J\\n\\u202e\\udc80さ"
