#!/usr/bin/env bash
# Runs one file of the tests that drive a real editor. An editor moves its focus and scrolls in its own
# time, which can upset a test although the product is right. So a file that fails gets one more try.
# The first failure is still printed, because it may show a race in the product.
set -uo pipefail

# Several files run at once, so the output of each is printed in one piece.
try() {
  local output status
  output=$(node --test --test-reporter=spec "$1" 2>&1)
  status=$?
  printf '%s\n' "$output"
  return "$status"
}

if ! try "$1"; then
  echo "warning: $1 failed, and is tried once more"
  try "$1"
fi
