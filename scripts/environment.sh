# Sourced by the other scripts. Changes to the checkout, makes .venv if it is missing, installs the
# project into it with the extras named in $EXTRAS, and puts it on PATH.
set -eu
cd "$(dirname "$0")/.."

if [ ! -x .venv/bin/pip ]; then
    python=
    for candidate in ${PYTHON:-} python3 python3.11 python3.12 python3.13 python3.14 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            break
        fi
    done
    if [ -z "$python" ]; then
        echo "Python 3.11 or newer was not found. Install it, or set PYTHON to its path." >&2
        exit 1
    fi
    "$python" -m venv .venv
fi
PATH="$PWD/.venv/bin:$PATH"
unset PYTHONDONTWRITEBYTECODE  # Or each of the many processes compiles the project's source anew.

target=".${EXTRAS:+[$EXTRAS]}"
stamp=".venv/installed-$({ echo "$PWD $target"; cat pyproject.toml setup.py constraints.txt; } | cksum | tr -d ' ')"
if [ ! -e "$stamp" ]; then
    echo "Installing into .venv ..." >&2
    pip install --quiet --constraint constraints.txt --editable "$target" || {
        echo "The pinned versions do not install here. Trying the newest ones." >&2
        pip install --quiet --editable "$target"
    }
    touch "$stamp"
fi
