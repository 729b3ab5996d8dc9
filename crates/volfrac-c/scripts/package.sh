#!/usr/bin/env bash
# Builds the C and Fortran callers against an installed package, away from the checkout, and runs
# them. Each checks its own numbers. It needs cmake, gfortran, pkg-config, valgrind and Open MPI.
#
#     package.sh PREFIX
set -euo pipefail
crate=$(realpath "$(dirname "$0")/..")
prefix=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$crate"/examples/{c,fortran} "$crate"/tests/{module.f90,cut_cells.f90,guards.c} "$scratch"
cd "$scratch"

strict='-Wall -Wextra -pedantic -Werror'
export CFLAGS="-std=c99 $strict" FFLAGS="-std=f2018 -fcheck=bounds $strict" CMAKE_PREFIX_PATH=$prefix
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name volfrac.pc)")
export PKG_CONFIG_PATH

for example in c fortran; do
    cmake -S $example -B $example/build --log-level=WARNING >/dev/null
    cmake --build $example/build >/dev/null
done
valgrind=(valgrind --quiet --error-exitcode=1 --leak-check=full "--errors-for-leak-kinds=definite,indirect,possible")
"${valgrind[@]}" c/build/drop
timeout 120 mpirun -n 4 fortran/build/advect

# Without CMake, and with the static library.
read -ra flags <<<"$(pkg-config --cflags --libs --static volfrac)"
modules=$(pkg-config --variable=fortrandir volfrac)
flags=("${flags[@]/#-lvolfrac/-l:libvolfrac.a}")
# shellcheck disable=SC2086
{
    cc $CFLAGS c/drop.c "${flags[@]}" -o drop
    gfortran $FFLAGS -ffpe-trap=invalid,zero,overflow -Wl,--fatal-warnings "$modules"/volfrac{_c,}.f90 module.f90 "${flags[@]}" -o module
    gfortran $FFLAGS "$modules"/volfrac{_c,}.f90 cut_cells.f90 "${flags[@]}" -o cut_cells
    mpicc $CFLAGS guards.c "${flags[@]}" -o guards
}
./drop >/dev/null

# The manual's first example in C is the body of a program, which prints only if a call fails. The second
# needs a solver's faces, so it is only compiled. The third goes on from the first.
example() {
    awk -v fence="\`\`\`$1" -v wanted="$2" '/^```/ { inside = $0 == fence && ++count == wanted; next } inside' \
        "$crate/../../docs/c.md"
}
cat >manual.c <<END
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <volfrac.h>
void join(volfrac_mesh *mesh, const int *face_ranks, const void *faces, int64_t face_count) {
$(example c 2)
}
int main(void) {
$(example c 1 | grep -v _free)
$(example c 3)
$(example c 1 | grep _free)
}
END
# shellcheck disable=SC2086
mpicc $CFLAGS manual.c "${flags[@]}" -o manual
./manual 2>said
if grep . said; then exit 1; fi
printf 'program manual\n%s\nend program\n' "$(example fortran 1)" >manual.f90
# shellcheck disable=SC2086
gfortran $FFLAGS "$modules"/volfrac{_c,}.f90 manual.f90 "${flags[@]}" -o manual
./manual

timeout 120 mpirun -n 2 ./guards 2>said
if grep panicked said; then exit 1; fi
./module "$crate/../../testdata"
"${valgrind[@]}" ./cut_cells "$crate/../../testdata"
echo "the C and Fortran callers are right"
