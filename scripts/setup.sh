# Sourced by the other scripts: moves to the project's root and defines `environment`.
cd "$(dirname "${BASH_SOURCE[0]}")/.."

find_python() {
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "openbell needs Python 3.11 or later. Set PYTHON to its path." >&2
    return 1
}

# environment FOLDER PIP-ARGUMENT...: a virtual environment, installed again when its inputs change.
environment() {
    local folder=$1 inputs stamp python
    shift
    inputs=(pyproject.toml constraints.txt setup.py scripts/build_backend.py)
    # A compiled install is a copy of the source, so it goes stale with the source too.
    [[ $1 == -e ]] || inputs+=($(find openbell protocols exchange gateways feeds -type f ! -name '*.pyc' | sort))
    stamp=$folder/installed-$(echo "$*" | cksum | cut -d' ' -f1)
    local wanted="$PWD $(cat "${inputs[@]}" | cksum)"
    [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return
    echo "Setting up $folder ..." >&2
    if [[ ! -x $folder/bin/pip ]]; then
        python=$(find_python)
        "$python" -m venv "$folder"
    fi
    [[ $1 == -e ]] || rm -rf build
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check -c constraints.txt "$@" >&2
    echo "$wanted" >"$stamp"
}
