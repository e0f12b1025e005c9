"""Files inside the wrappers of other systems."""


def riff(data, after=b""):
    body = b"RMIDdata" + len(data).to_bytes(4, "little") + data + b"\0" * (len(data) % 2) + after
    return b"RIFF" + len(body).to_bytes(4, "little") + body


def macbinary(data):
    header = b"\0\4song".ljust(65, b"\0") + b"Midi".ljust(18, b"\0") + len(data).to_bytes(4)
    return header.ljust(128, b"\0") + data.ljust(128, b"\0") + b"resource fork"
