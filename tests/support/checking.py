"""Short ways to check a script, in which ";" ends a line, or the bytes of a file."""

from receiver.check import check

CASIO, FP30, DX7S, MU50 = "casio-pl40r", "roland-fp30", "yamaha-dx7s", "yamaha-mu50"
GM_ON, GM2_ON = "F0 7E 7F 09 01 F7", "F0 7E 7F 09 03 F7"
GS_RESET, XG_ON = "F0 41 10 42 12 40 00 7F 00 41 F7", "F0 43 10 4C 00 00 7E 00 F7"
NOTE, NULL = "90 3C 64 80 3C 00", "B0 65 7F 64 7F"
ORGAN = "C0 13"  # a tone that does not die away


def findings(source, device=CASIO, **options):
    return check(source.replace(";", "\n").encode() if isinstance(source, str) else source, device, **options).findings


def heard(source, device=CASIO, **options):
    return [finding for finding in findings(source, device, **options) if finding.severity != "info"]


def one(rule, source, device=CASIO, **options):
    (finding,) = (each for each in findings(source, device, **options) if each.rule == rule)
    return finding
