"""Names the formats that are given by mistake, and says how to get a file that can be read."""

import re

NOT_MIDI = "not a Standard MIDI File, SysEx dump or script"

_BY_WILDMIDI = "convert it with WildMIDI: wildmidi -x song.mid FILE"
_BY_FOO_MIDI = "convert it to .mid, for example with foobar2000's foo_midi"
_BINARY = {
    rb"FORM....X(DIR|MID)": f"an XMIDI (.xmi) song; {_BY_WILDMIDI}",
    rb"MUS\x1a": f"a DMX MUS (.mus) song; {_BY_WILDMIDI}",
    rb"HMIMIDIP|HMI-MIDISONG": f"an HMP or HMI song; {_BY_FOO_MIDI}",
    rb"RIFF....MIDS": f"a MIDI stream (MIDS, .mds) song; {_BY_FOO_MIDI}",
    rb"RCM-PC98|COME ON MUSIC": f"a Recomposer song; {_BY_FOO_MIDI}",
    rb"XMF_": f"an XMF song; {_BY_FOO_MIDI}",
    rb"RIFF....(sfbk|DLS )": f"a SoundFont or DLS sound bank, {NOT_MIDI}",
    rb"FORM....SSLB|MROF....BLSS": "a librarian program's library; export its sounds from that program as .syx",
    rb"RIFF(?!....RMID)|OggS|fLaC|ID3|FORM....(AIF|8SVX|ILBM)": f"audio or other media, {NOT_MIDI}",
    rb"PK\x03\x04|\x1f\x8b": f"a compressed archive, {NOT_MIDI}",
    rb"\x89PNG|\xff\xd8\xff|GIF8": f"a picture, {NOT_MIDI}",
    rb"SMF2CLIP": f"a MIDI 2.0 clip, {NOT_MIDI}",
    rb"version https://git-lfs": f"a Git LFS pointer, {NOT_MIDI}",
    rb"\x00\x05\x16\x07": "a helper file of macOS; give the file whose name has no ._ in front",
}
_TEXT = {
    r"^ *0 *[,;] *0 *[,;] *Header": "a listing made by midicsv; convert it: csvmidi FILE song.mid",
    r"^MFile [0-9]": "a listing made by mf2t; convert it: t2mf FILE song.mid",
    r"<score-(part|time)wise|<museScore": "a score; export it from a notation program as a MIDI file",
}


def binary_format(data: bytes) -> str | None:
    """Completes "this is ...", for a file that starts with another format's mark."""
    if data.startswith(b"MThd"):
        return None
    return next((name for mark, name in _BINARY.items() if re.match(mark, data, re.DOTALL)), None)


def text_format(text: str) -> str | None:
    """Completes "this is ...", for a text that is no script."""
    return next((name for mark, name in _TEXT.items() if re.search(mark, text[:4096], re.MULTILINE | re.I)), None)
