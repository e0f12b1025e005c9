"""Python runs this at start-up, as `--run` puts its folder in PYTHONPATH. Any Python must be able to parse it."""

import os
import sys


def install_stand_ins(folder):
    # type: (str) -> None
    from importlib import import_module, util

    spec = util.spec_from_file_location("_synthrx_standins", os.path.join(folder, "__init__.py"))
    assert spec
    sys.modules[spec.name] = util.module_from_spec(spec)
    import_module(spec.name + ".hooks").install()


def run_hidden_sitecustomize():
    # type: () -> None
    """Runs the module of the same name that this one has hidden, if there is one."""
    this = sys.modules.pop("sitecustomize")
    try:
        __import__("sitecustomize")
    except ImportError as error:
        if getattr(error, "name", "sitecustomize") != "sitecustomize":
            raise
    finally:
        sys.modules.setdefault("sitecustomize", this)


here = os.path.dirname(os.path.abspath(__file__))
sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != here]
if sys.version_info >= (3, 8):  # noqa: UP036
    install_stand_ins(os.path.dirname(here))
run_hidden_sitecustomize()
