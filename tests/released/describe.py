"""Describes an installed synth-receiver through its public interface alone, so that it works on any release.

At a release, store its files in a new folder here, and run this with that release installed:

    python -m tests.released.describe tests/released/COMMIT
"""

import hashlib
import inspect
import json
import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from shutil import copy
from urllib.request import ProxyHandler, Request, build_opener

from websockets.sync.client import connect

from tests.support.cli import synthrx
from tests.support.waiting import PATIENCE, start_synthrx

MODULES = ("receiver", "receiver.check", "receiver.files", "receiver.mido_backend", "voices", "voices.fm")
COMMANDS = ("demo", "play", "render", "trace", "check", "compare", "listen", "panel", "chart", "rules", "ports")
MEMORY_OF = {"dx7s.syx": "yamaha-dx7s", "fc200.syx": "roland-fc200"}
_SCRIPT = "@0 FE F0 7E 7F 06 01 F7 B0 41 40 90 3C 64\n@2"
_JSON = {
    "trace": ["trace", "-", "-d", "roland-fp30", "--via", "roland-fc200"],
    "trace, timeout": ["trace", "-"],
    "check": ["check", "-"],
    "compare": ["compare", "-"],
    "chart": ["chart", "roland-fp30"],
    "ports": ["ports"],
}


def python_names():
    """Each public name, with its parameters if it can be called. A class's members are listed too."""
    import receiver
    from receiver.check.port import ReceiverPort

    found = {"midi_receiver": ReceiverPort, "receiver.errors.InputError": import_module("receiver.errors").InputError}
    modules = {name: import_module(name) for name in MODULES} | {"receiver.events": receiver.events}
    for name, module in modules.items():
        found |= {f"{name}.{each}": getattr(module, each) for each in module.__all__}
    for name in ("voices.commands", "voices.fm.commands"):
        members = vars(import_module(name)).items()
        found |= {f"{name}.{key}": each for key, each in members if inspect.isclass(each) and each.__module__ == name}
    found["Part"] = type(receiver.Receiver().part(1))
    for name, owner in [(name, each) for name, each in found.items() if inspect.isclass(each)]:
        own = [kind for kind in owner.__mro__ if kind.__module__.startswith(("receiver", "voices"))]
        members = {key for kind in own for key in vars(kind) if key[0] != "_"}
        found |= {
            f"{name}.{key}": getattr(owner, key) for key in members & ({"channel"} if name == "Part" else members)
        }
    del found["Part"]
    return {name: _parameters(each) for name, each in sorted(found.items())}


def _parameters(thing):
    """Such as "source device= *via=": a star marks a keyword, and "=" a default."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return ""
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return " ".join(
        "*" * (each.kind == each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty) for each in named
    )


def flags(command):
    """A command's options, and the choices that its help lists."""
    text = synthrx(command, "--help").stdout.partition("Options:")[2]
    heads = [re.split(r"\s{2,}", line.strip())[0] for line in text.splitlines() if line.startswith("  -")]
    choices = [
        f"{head.split()[0]}={word}" for head in heads if "|" in head for word in re.findall(r"\w+(?=[|\]>])", head)
    ]
    return sorted({flag for head in heads for flag in re.findall(r"(?<![\w-])--?[a-z][\w-]*", head)} | set(choices))


def json_fields(name):
    return sorted(_paths(json.loads(synthrx(*_JSON[name], "--format", "json", stdin=_SCRIPT).stdout)))


def _paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, each in value.items() for found in {f"{path}.{key}", *_paths(each, f"{path}.{key}")}}
    return {found for each in value for found in _paths(each, path)} if isinstance(value, list) else set()


def panel_lesson(path):
    """Through the routes: a lesson's title, first text and number of steps, and the fields of the page's frames."""
    with start_synthrx("panel", "--http", 0, "--no-browser", "--no-audio", "--no-midi") as panel:
        panel.expect("The panel is at")
        address, fetch = re.search(r"127\.0\.0\.1:\d+", panel.out)[0], build_opener(ProxyHandler({})).open
        assert b"<html" in fetch(f"http://{address}/", timeout=PATIENCE).read()
        upload = Request(f"http://{address}/file?name=lesson.hex", path.read_bytes(), {"Origin": f"http://{address}"})
        assert fetch(upload, timeout=PATIENCE).status == 204
        with connect(f"ws://{address}/socket", origin=f"http://{address}", proxy=None) as page:
            page.send(json.dumps({"do": "hex", "text": "F7 90 3C 64 B0 41 40"}))
            seen = {}
            while not any(row["what"] == "B0 41 40" for row in seen.get("log", ())):
                seen |= json.loads(page.recv(PATIENCE))
                page.send(json.dumps({"do": "seen"}))
    lesson = seen["lesson"]
    return {"lesson": [lesson["title"], lesson["text"], lesson["step"]], "fields": sorted(_paths(seen))}


def meaning(source, device="casio-pl40r", via=None):
    """What a device makes of a file: the messages that it takes, its notes, its replies, and the values that change."""
    from receiver import Receiver, trace

    result, fresh = trace(source, device, via=via), Receiver(device, via=via)
    stores = [("system", result.receiver.system, fresh.system)]
    stores += [(now.name, now.values, was.values) for now, was in zip(result.receiver.parts, fresh.parts, strict=True)]
    return {
        "applied": [f"{each.time:.4f} {each.data.hex()}" for each in result.messages if each.outcome == "applied"],
        "notes": [f"{n.channel} {n.key} {n.velocity} {n.start:.4f} {n.end or 0:.4f} {n.ending}" for n in result.notes],
        "sent": [_short(each.data) for each in result.sent],
        "values": {f"{at}.{key}": now[key] for at, now, was in stores for key in now if now[key] != was[key]},
    }


def _short(data):
    return data.hex() if len(data) < 40 else hashlib.sha256(data).hexdigest()[:16]


def memory_after_a_run(path):
    with tempfile.TemporaryDirectory() as folder:
        kept = Path(copy(path, folder))
        result = synthrx("trace", "-", "-d", MEMORY_OF[path.name], "--memory", kept, stdin="F8")
        assert result.returncode == 0, result.stderr
        return kept.read_bytes()


def stored_files(folder):
    return sorted(path for path in folder.rglob("*") if path.suffix in (".hex", ".mid"))


def file_meaning(path):
    return meaning(path, via="roland-fc200" if "pedalboard" in path.name else None)


def probes(folder, chart):
    """The scripts that a stored chart is tried with, one a line. A semicolon stands for a line break."""
    return (folder / "charts" / f"{chart}.probes").read_text().splitlines()


def chart_meaning(folder, chart, probe):
    return meaning(probe.replace(";", "\n").encode(), folder / "charts" / f"{chart}.toml")


def _describe(folder):
    from receiver.check import RULES

    charts = sorted(path.stem for path in folder.glob("charts/*.toml"))
    return {
        "python": python_names(),
        "flags": {command: flags(command) for command in COMMANDS},
        "rules": {"all": sorted(RULES)},
        "json": {name: json_fields(name) for name in _JSON},
        "lessons": {path.name: panel_lesson(path) for path in sorted(folder.glob("lessons/*"))},
        "files": {path.name: file_meaning(path) for path in stored_files(folder)},
        **{name: {probe: chart_meaning(folder, name, probe) for probe in probes(folder, name)} for name in charts},
    }


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    sections = (
        f'"{name}": {{\n' + ",\n".join(f" {json.dumps(key)}: {json.dumps(each)}" for key, each in rows.items()) + "\n}"
        for name, rows in _describe(target).items()
    )
    (target / "described.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
