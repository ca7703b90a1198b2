# Sourced by ./reproduce, ./check and ./manual, with $here set to the checkout.
# `set_up EXTRA` makes a private environment in .venv from the pinned versions, and sets $python.

uv_version=0.13.15
oldest=11 newest=13 # of Python 3; for a newer one, immutables has no wheel and needs a compiler
candidates="python3 python python3.13 python3.12 python3.11 python3.14"

say() { printf '%s\n' "$*" >&2; }

# locate PYTHON OLDEST NEWEST prints its real path, which is outside any environment.
locate() {
  "$1" -c 'import os, sys
if not (3, int(sys.argv[1])) <= sys.version_info[:2] <= (3, int(sys.argv[2])): sys.exit(1)
print(os.path.realpath(sys.executable))' "$2" "$3" 2>/dev/null
}

first_python() {
  for candidate in $candidates; do
    locate "$candidate" "$1" "$2" && return
  done
  return 1
}

# Prints the path of the user's uv, or of a private one that some pip fetches.
find_uv() {
  for each in uv "$here/.uv/package/bin/uv"; do
    "$each" --version >/dev/null 2>&1 && command -v "$each" && return
  done
  for candidate in ${PYTHON:+"$PYTHON"} $candidates; do
    "$candidate" -c 'import sys, pip; sys.exit(sys.version_info < (3, 8))' 2>/dev/null || continue
    rm -rf "$here/.uv/package"
    "$candidate" -m pip install --quiet --no-compile --only-binary :all: \
      --target "$here/.uv/package" "uv==$uv_version" >/dev/null 2>&1 || return
    printf '%s\n' "$here/.uv/package/bin/uv"
    return
  done
  return 1
}

download_python() (
  export UV_PYTHON_INSTALL_DIR="$here/.uv/python"
  uv=$(find_uv) &&
    "$uv" python install --quiet --no-bin "3.$newest" >&2 &&
    "$uv" python find --system --no-project "3.$newest"
)

choose_python() {
  first_python $oldest $newest && return
  say "Found no Python 3.$oldest to 3.$newest, so uv will download Python 3.$newest into .uv."
  download_python && return
  if first_python $oldest 99; then
    say "That failed. Trying a newer Python, for which a C compiler is needed."
  else
    say "Error: that failed; install Python 3.$oldest to 3.$newest, or name one in PYTHON."
    return 1
  fi
}

install_packages() (
  cd "$here" || exit # uv would cut a full path to the lock at a space
  set -- --quiet --constraint requirements.lock --editable ".${1:+[$1]}"
  # With pip in it, the environment takes the user's own packages as any other does.
  uv=$(find_uv) && "$uv" pip install --python "$python" "$@" pip && exit
  say "uv could not do it, so pip will, which takes a minute or two."
  { "$python" -c 'import pip' 2>/dev/null || "$python" -m ensurepip >/dev/null; } &&
    "$python" -m pip install --disable-pip-version-check "$@"
)

set_up() {
  python=$here/.venv/bin/python
  # uv compiles nothing: each module is compiled when first imported, and must be kept.
  unset PYTHONDONTWRITEBYTECODE
  base=
  if [ -n "${PYTHON:-}" ] && ! base=$(locate "$PYTHON" $oldest 99); then
    say "Error: PYTHON=$PYTHON is not Python 3.$oldest or newer; name another, or unset PYTHON."
    return 1
  fi
  # An environment cannot move, so its place counts along with what is in it.
  wanted=$({ printf '%s\n' "$here"; cat "$here/requirements.lock" "$here/pyproject.toml"; } | cksum)
  if [ "$(cat "$here/.venv/made-from" 2>/dev/null)" != "$wanted" ] || [ ! -x "$python" ] ||
    { [ -n "$base" ] && [ "$(locate "$python" $oldest 99)" != "$base" ]; }; then
    [ -n "$base" ] || base=$(choose_python) || return
    "$base" -m venv --clear --without-pip "$here/.venv" || return
  fi
  if [ ! -e "$here/.venv/installed-$1" ]; then
    say "Installing the pinned packages into .venv. This is done once."
    if ! install_packages "$1" >&2; then
      say "Error: the packages could not be installed; mend what is named above, and try again."
      return 1
    fi
    # Only now, so that an environment left half made is made anew.
    touch "$here/.venv/installed-" "$here/.venv/installed-$1"
    echo "$wanted" >"$here/.venv/made-from"
  fi
}
