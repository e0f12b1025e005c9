"""Stand-ins: replacements for MIDI libraries, which run inside a sender and talk to the socket at SYNTHRX_TCP.

The Python files here run in the sender's own interpreter, under the package name `_synthrx_standins`. So they keep to
Python 3.8 and the standard library, and import each other by relative names only. `startup/sitecustomize.py` loads
them. `js/preload.cjs` does the same for Node. `receiver.ports.sender` sets the variables that they read.
"""
