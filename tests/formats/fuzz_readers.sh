#!/bin/sh
# Builds the MPS and LP readers alone under ASan and UBSan, and fuzzes them.
# Usage: tests/formats/fuzz_readers.sh [SECONDS [SEED [FILE...]]]
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$root/build"
program="$root/build/fuzz_readers"
${CXX:-c++} -std=c++20 -O1 -g1 -Wall -Wextra -Wshadow -Werror -D_GLIBCXX_ASSERTIONS \
  -fsanitize=address,undefined -fno-sanitize-recover=all -pthread -I"$root/cpp" \
  "$root"/cpp/formats/*.cpp "$root/cpp/support/memory.cpp" "$root/cpp/support/parallel.cpp" \
  "$root/tests/formats/fuzz_readers.cpp" -o "$program"
# On kernels with much address randomisation the sanitizers' runtime fails at random.
if setarch -R true 2>/dev/null; then exec setarch -R "$program" "$@"; fi
exec "$program" "$@"
