#!/bin/sh
# For `make install`. Usage: install.sh DESTDIR PREFIX BUILD VERSION OPENMP_FLAG VECTOR_WIDTH_DEFINE
set -eu
case $2 in /*) prefix=$2 ;; *) prefix=$PWD/$2 ;; esac
root=$1$prefix build=$3
headers=$root/include/ensflow examples=$root/share/ensflow

mkdir -p "$root/bin" "$root/lib/pkgconfig" "$headers" "$examples"
install -m 755 "$build/ensflow" "$root/bin/"
install -m 644 "$build/libensflow.a" "$root/lib/"
(cd src && find . -name '*.hpp' ! -path './app/*' | xargs tar cf -) | tar xf - -C "$headers"
printf '// As the library was built.\n#pragma once\n%s\n' "$6" >"$headers/linalg/vector_width.hpp"
tar cf - -C data --exclude=results . | tar xf - -C "$examples"

cat >"$root/lib/pkgconfig/ensflow.pc" <<END
prefix=$(echo "$prefix" | sed 's/ /\\ /g')
examples=\${prefix}/share/ensflow

Name: ensflow
Description: Ensembles of 2D Navier-Stokes flows through one shared operator
Version: $4
Cflags: -std=c++20 -Wno-psabi -I\${prefix}/include/ensflow
Libs: -L\${prefix}/lib -lensflow $5
END
echo "Installed under $root; the examples and their manual are in $examples"
