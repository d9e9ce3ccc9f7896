# shellcheck shell=bash
# Sourced by every script: stops at the first error and works from the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
source scripts/lib/packages.sh

# configure FOLDER [CMAKE OPTIONS]
configure() {
  local folder=$1 generator=(-G Ninja)
  shift
  # A folder that plain cmake made keeps its generator.
  [ ! -f "$folder/CMakeCache.txt" ] || generator=()
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@"
}

# A compiler can take 1 GiB, which small boxes do not have per core.
compile_jobs() {
  local jobs gibibytes
  jobs=$(nproc)
  gibibytes=$(awk '/MemAvailable/ { print int($2 / 1048576) }' /proc/meminfo)
  [ "$jobs" -le "$gibibytes" ] || jobs=$((gibibytes > 0 ? gibibytes : 1))
  echo "$jobs"
}

# configure_sanitized FOLDER [CMAKE OPTIONS]: clang has libFuzzer, and instruments faster than GCC.
configure_sanitized() {
  install_packages "${build_packages[@]}" "${test_packages[@]}" "${sanitizer_packages[@]}"
  configure "$@" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DGATE485_TESTS=ON \
    -DGATE485_WERROR=ON -DGATE485_SANITIZE=ON -DGATE485_FUZZ=ON
}

# compile FOLDER [TARGETS]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(compile_jobs)" --target "${@:-all}"
}
