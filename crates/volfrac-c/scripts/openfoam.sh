#!/usr/bin/env bash
# Builds the OpenFOAM example against an installed package, and moves a ring through damBreak's wall
# with it, in serial and on four ranks. Each step must have the volume that the command gives.
#
#     openfoam.sh PATH/TO/volfrac PREFIX

crate=$(realpath "$(dirname "$0")/..")
prefix=$(realpath "$2")
# shellcheck source=../../volfrac-cli/scripts/common.sh
source "$crate/../volfrac-cli/scripts/common.sh"

PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name volfrac.pc)")
export PKG_CONFIG_PATH FOAM_USER_APPBIN=$scratch FOAM_EXTRA_CXXFLAGS=-Werror
export LD_LIBRARY_PATH=$PKG_CONFIG_PATH/..${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
# conda-forge's package has its headers and its MPI layer apart, and expects conda's compiler.
headers=("$WM_PROJECT_DIR"/include/OpenFOAM-*/src)
if [[ -d ${headers[0]} ]]; then
    export GXX=g++ MPI_ARCH_PATH=$WM_PROJECT_DIR MAKEFLAGS="LIB_SRC=${headers[0]}"
    LD_LIBRARY_PATH+=:$(dirname "$pstream"):$WM_PROJECT_DIR/lib
fi
cp -r "$crate/examples/openfoam" application
quietly wmake application

dam_break case ascii
quietly decomposePar -case case
sweep=("$scratch/sweepSurface" -case case ring.stl '(100 -20 0)')
for how in serial parallel; do
    if [[ $how == serial ]]; then
        quietly "${sweep[@]}"
    else
        quietly "${foam_mpirun[@]}" -n 4 "${sweep[@]}" -parallel
    fi
    mapfile -t volumes < <(awk '$4 == "volume" { print $6 }' log)
    [[ ${#volumes[@]} == 5 ]] || fail "$how: ${#volumes[@]} steps"
    for step in 1 2 3 4 5; do
        exact=$("$volfrac" case ring.stl --translate "$((5 * step))e-2,-${step}e-2,0" --json 2>/dev/null | json_volume)
        agree "${volumes[step - 1]}" "$exact" 1e-12 || fail "$how: step $step has ${volumes[step - 1]}, not $exact"
    done
    echo "$how: ${volumes[*]}"
done
[[ -f case/0.0025/alpha.body && -f case/processor3/0.0025/alpha.body ]] || fail "no field was written"
