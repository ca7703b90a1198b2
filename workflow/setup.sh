# Sourced by ./reproduce and ./check, with $here set to the checkout.
# `set_up EXTRA` makes a private environment in .venv from the pinned versions, and sets $python.

find_python() {
  for candidate in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "Error: Python 3.11 or newer is needed; install it, or name it in PYTHON." >&2
  return 1
}

set_up() {
  python=$here/.venv/bin/python
  # An environment cannot move, so its place counts along with what is in it.
  wanted=$({ echo "$here"; cat "$here/requirements.lock" "$here/pyproject.toml"; } | cksum)
  if [ ! -x "$python" ] || [ "$(cat "$here/.venv/made-from" 2>/dev/null)" != "$wanted" ]; then
    system_python=$(find_python)
    "$system_python" -m venv --clear "$here/.venv"
    echo "$wanted" > "$here/.venv/made-from"
  fi
  if [ ! -e "$here/.venv/installed-$1" ]; then
    echo "Installing the pinned packages into .venv. This is done once, and takes a minute or two." >&2
    (cd "$here" && "$python" -m pip install --quiet --disable-pip-version-check \
      --constraint requirements.lock --editable ".${1:+[$1]}") >&2
    "$python" -m compileall -q "$here/src"
    touch "$here/.venv/installed-" "$here/.venv/installed-$1"
  fi
}
