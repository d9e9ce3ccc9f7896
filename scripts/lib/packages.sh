# shellcheck shell=bash
# The Debian packages that each job needs, and a way to install those that are missing.
# shellcheck disable=SC2034  # the scripts that source this file use the lists

build_packages=(
  g++ cmake ninja-build pkg-config libboost-dev libcli11-dev libspdlog-dev libssl-dev
  libsystemd-dev libyaml-cpp-dev nlohmann-json3-dev
)
test_packages=(
  libgtest-dev librapidcheck-dev libmodbus-dev mbpoll socat openssl python3 python3-pymodbus
  python3-pytest python3-pytest-xdist python3-serial python3-serial-asyncio
  strace systemd procps groff-base
  chromium chromium-driver python3-selenium prometheus tshark
)
debian_packages=(build-essential debhelper)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck git)
sanitizer_packages=(clang libclang-rt-dev llvm)

install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on, in the hope that you have: $*" >&2
    return
  fi
  local package missing=() sudo=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  echo "Installing ${missing[*]}"
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
