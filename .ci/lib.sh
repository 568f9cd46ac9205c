# Shared by the scripts in steps/, which run from the repository's root.
set -euo pipefail

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# Installs those of the named Debian packages that are missing.
need_packages() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  as_root apt-get update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

# Runs one of the repository's TypeScript files.
run_ts() { node --import ./tools/register.js "$@"; }

# Where steps keep what they download or build, from one run to the next.
CACHE="${XDG_CACHE_HOME:-$HOME/.cache}/tensorcheck-ci"
mkdir -p "$CACHE"
