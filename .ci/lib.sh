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

# Makes lavapipe 25 the only Vulkan driver of this shell. It is a software driver that has f16 and subgroups, which
# SwiftShader lacks. Dawn rejects Debian 12's own lavapipe, so this unpacks the one from backports, and leaves the
# system's Mesa as it is.
need_lavapipe() {
  local home="$CACHE/lavapipe"
  need_packages libvulkan1 libllvm15 libdrm2 libelf1 libexpat1 libwayland-client0 libx11-xcb1 libxcb-dri3-0 \
    libxcb-present0 libxcb-randr0 libxcb-shm0 libxcb-sync1 libxcb-xfixes0 libxshmfence1
  [ -f "$home/icd.json" ] || unpack_lavapipe "$home"
  export VK_ICD_FILENAMES="$home/icd.json"
}

unpack_lavapipe() {
  local home="$1" work mirror
  work="$(mktemp -d)"
  # The backports are on the mirror that the system already uses. apt gets lists of its own, to leave the system's alone.
  mirror="$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' | awk '$1 == "bookworm" && !seen++ { print $2 }')"
  [ -n "$mirror" ] || { echo "need_lavapipe needs Debian 12, but apt has no source for bookworm." >&2; return 1; }
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm-backports main" >"$work/sources.list"
  mkdir -p "$work/lists/partial" "$home"
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=- \
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  (cd "$work" && "${apt[@]}" download mesa-vulkan-drivers/bookworm-backports)
  dpkg -x "$work"/mesa-vulkan-drivers_*.deb "$work/files"
  mv "$work"/files/usr/lib/*/libvulkan_lvp.so "$home/"
  # The manifest comes last, so that an interrupted run is not taken for a whole one.
  sed 's|"library_path": *"[^"]*"|"library_path": "./libvulkan_lvp.so"|' "$work"/files/usr/share/vulkan/icd.d/lvp_icd*.json >"$work/icd.json"
  mv "$work/icd.json" "$home/"
  rm -rf "$work"
}
