# shellcheck shell=bash
# Set-up shared by scripts/serve, scripts/test and .ci/run. Source it from the repository's root.

VENV=${VENV:-.venv}

# Fails where there is no apt-get, or no way to be root.
install_debian_packages() {
    local as_root=(env)
    command -v apt-get >/dev/null || return 1
    if [ "$(id -u)" -ne 0 ]; then
        command -v sudo >/dev/null || return 1
        as_root=(sudo env)
    fi
    echo "Installing system packages: $*" >&2
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

find_python() {
    local name
    for name in ${PYTHON:+"$PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "Python 3.11 or later is needed. Install it, or set PYTHON to its path." >&2
    return 1
}

create_environment() {
    local python
    python=$(find_python)
    # Debian and Ubuntu ship this part of Python apart.
    "$python" -c 'import ensurepip' 2>/dev/null || install_debian_packages python3-venv || true
    "$python" -m venv "$VENV"
}

# Installs a pinned file and the project, unless this was done since either last changed.
install_requirements() {
    local stamp="$VENV/installed-$1" wanted
    wanted=$(pwd | cat - pyproject.toml requirements.txt "$1" | cksum)
    if [ -x "$VENV/bin/python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
        return
    fi
    echo "Installing $1 into $VENV. The first time takes a few minutes." >&2
    [ -x "$VENV/bin/pip" ] || create_environment
    "$VENV/bin/python" -m pip install --quiet --requirement "$1"
    "$VENV/bin/python" -m pip install --quiet --no-deps --editable .
    echo "$wanted" >"$stamp"
}

has_program() {
    PATH="$PATH:/usr/sbin" command -v "$1" >/dev/null
}

install_browser() {
    if [ -n "${CHROMIUM:-}" ] || has_program chromium; then
        return
    fi
    # Ubuntu's package is only a wrapper round a snap, which Playwright cannot drive.
    if grep -qs '^ID=debian' /etc/os-release && install_debian_packages chromium; then
        return
    fi
    "$VENV/bin/playwright" install --with-deps chromium || "$VENV/bin/playwright" install chromium
}

install_servers() {
    local missing=() program
    for program in redis-server nginx; do
        has_program "$program" || missing+=("$program")
    done
    [ ${#missing[@]} -eq 0 ] || install_debian_packages "${missing[@]}"
}
