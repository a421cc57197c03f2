#!/bin/sh
# Usage: get_doctest.sh COMPILER DIRECTORY
# Makes <doctest/doctest.h> available: from the system, or else unpacked into DIRECTORY without root.
compiler=$1
mkdir -p "$2" && include=$(cd "$2" && pwd) || exit 1

found() { echo '#include <doctest/doctest.h>' | $compiler -isystem "$include" -E -x c++ - >/dev/null 2>&1; }

# If the system's package lists are missing or stale, apt gets private ones.
from_apt() (
    mkdir -p "$include/apt/lists/partial" && cd "$include/apt" || exit 1
    private="-o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD -o Debug::NoLocking=1"
    apt-get download doctest-dev || { apt-get $private update && apt-get $private download doctest-dev; } || exit 1
    dpkg-deb -x doctest-dev*.deb . && cp -R usr/include/doctest "$include/"
)

found && exit 0
echo "doctest is not installed; fetching it into $2"
from_apt >"$include/fetch.log" 2>&1
rm -rf "$include/apt"
found && exit 0

line='sudo apt-get install doctest-dev'
command -v dnf >/dev/null && line='sudo dnf install doctest-devel'
command -v brew >/dev/null && line='brew install doctest'
echo "That failed. Run this line, then make check again:" >&2
echo "    $line" >&2
exit 1
