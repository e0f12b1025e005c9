# Sourced by the other scripts: makes .venv, and installs into it and onto the system whatever is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
bin=$venv/bin

fail() {
    echo "$*" >&2
    exit 2
}

# Prints the first of these Python versions that the machine has, on the path or in pyenv.
find_python() {
    local version python
    for version in "$@"; do
        for python in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
            if "$python" -c 'import ensurepip' 2>/dev/null; then
                echo "$python"
                return
            fi
        done
    done
    return 1
}

make_venv() {
    local python
    for python in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$python" -m venv --clear "$venv" >&2 || fail "Could not make $venv. On Debian or Ubuntu, install python3-venv."
            return
        fi
    done
    fail "Python 3.11 or later is needed. Install it, or name it: PYTHON=/path/to/python $0"
}

# With the argument "test", the tools for testing are installed too.
install_project() {
    local stamp=$venv/installed-${1:-product}
    [ -x "$bin/python" ] && [ -x "$bin/pip" ] || make_venv
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing into $venv ..." >&2
        "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${1:+[$1]}" >&2
        cp "$root/pyproject.toml" "$stamp"
        cp "$root/pyproject.toml" "$venv/installed-product"
    fi
}

install_system_packages() {
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here. What needs one of these is skipped unless you have installed it: $*" >&2
        return
    fi
    for package in "$@"; do
        dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || apt=(sudo --non-interactive "${apt[@]}")
    echo "Installing ${missing[*]} ..." >&2
    if ! { "${apt[@]}" update && "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"; } >/dev/null; then
        [ -z "${SYNTHRX_SKIP_NOTHING:-}" ] || fail "Could not install: ${missing[*]}"
        echo "Could not install these, so what needs them is skipped: ${missing[*]}" >&2
    fi
}

# For a package that Debian will not install beside another one that we need. Its files go to .venv/NAME.
unpack_system_package() {
    [ ! -d "$venv/$1" ] && command -v apt-get >/dev/null || return 0
    if (cd "$venv" && { apt-get -qq download "$1" || { apt-get -qq update && apt-get -qq download "$1"; }; }) >/dev/null 2>&1; then
        dpkg --extract "$venv/$1"_*.deb "$venv/$1"
        rm "$venv/$1"_*.deb
    else
        [ -z "${SYNTHRX_SKIP_NOTHING:-}" ] || fail "Could not download: $1"
    fi
}
