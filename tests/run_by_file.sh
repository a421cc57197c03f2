#!/bin/sh
# For `make check` and `make validate`. Usage: run_by_file.sh TESTS JOBS [options for doctest]
# Runs the tests of each source file in a process of its own, so many at a time, and adds up the results.
# With --abort-after, no further file is begun once one has failed.
# Most meshes here are too small to gain from threads, so only the files that test threads get two.
tests=$1 jobs=$2
shift 2
logs=$(mktemp -d) || exit 1
trap 'rm -rf "$logs"' EXIT
export tests logs

# The folders with the longest tests come first, so that no core is left with one of them at the end.
ls tests/experiments/*_test.cpp tests/schemes/*_test.cpp tests/*/*_test.cpp | awk '!seen[$0]++' | xargs -P "$jobs" -I FILE sh -c '
    file=$1 log=$logs/$(echo "$1" | tr / _)
    shift
    case "$*" in *--abort-after*) [ ! -e "$logs/failed" ] || exit 0 ;; esac
    case $file in
    */linalg/* | */laws/* | */restart_test.cpp | */silent_faults_test.cpp) threads=2 ;;
    *) threads=1 ;;
    esac
    OMP_NUM_THREADS=$threads "$tests" --source-file="*$file" "$@" >"$log" 2>&1 || echo "$file" >>"$logs/failed"
    grep -v -e "^\[doctest\]" -e "^=====" "$log"
    exit 0' sh FILE "$@"

echo
cat "$logs"/tests_* | awk '/^\[doctest\] test cases:/ { passed += $6; failed += $9 } END { print passed " passed, " failed " failed" }'
[ ! -e "$logs/failed" ] || { echo "There were failures in:" && cat "$logs/failed" && exit 1; }
