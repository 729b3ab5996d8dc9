#!/usr/bin/env bash
# Writes every phase field of OpenFOAM's multiphase tutorials whose mesh blockMesh alone makes.
# OpenFOAM must read each result, and its volume integral must equal ours: to 1e-12, or on large
# meshes to the rounding bound of its uncompensated sum, 2^-53 for each cell.
#
# Usage, in an OpenFOAM environment: tutorials.sh PATH/TO/volfrac [PART-OF-A-TUTORIAL'S-PATH]

# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"
shopt -s nullglob

meshers='snappyHexMesh|subsetMesh|refineMesh|createPatch|createBaffles|mergeOrSplitBaffles|mergeMeshes|extrudeMesh|splitMeshRegions'
cases=0 fields=0 failed=0 skipped=0

skip() {
    echo "skipped $name: $1"
    skipped=$((skipped + 1))
}

while read -r tutorial; do
    name=${tutorial#"$tutorials/multiphase/"}
    [[ $name == *"${2:-}"* ]] || continue
    phases=()
    for file in "$tutorial"/0{,.orig}/alpha*; do
        field=$(basename "${file%.gz}" .orig)
        [[ $field == alphat* || " ${phases[*]} " == *" $field "* ]] || phases+=("$field")
    done
    ((${#phases[@]})) || continue
    if cat /dev/null "$tutorial"/Allrun* | grep -v '^ *#' | grep -E "$meshers" >/dev/null; then
        continue
    fi

    rm -rf case
    cp -rL "$tutorial" case
    chmod -R u+w case
    if [[ -f case/system/blockMeshDict.m4 ]]; then
        m4 case/system/blockMeshDict.m4 >case/system/blockMeshDict || { skip "m4 fails"; continue; }
    fi
    # Some meshes project their points onto shared geometry.
    [[ -e case/constant/geometry ]] || ln -s "$tutorials/resources/geometry" case/constant/geometry
    printf '\nwritePrecision 17;\n#remove functions\n' >>case/system/controlDict
    blockMesh -case case >log 2>&1 || { skip "blockMesh fails"; continue; }
    tolerance=$(awk '$1 == "nCells:" { bound = $2 / 2 ^ 53 } END { print (bound > 1e-12 ? bound : 1e-12) }' log)
    # The phase fields are left for volfrac to copy; files that they include must be beside them.
    mkdir -p case/0
    for file in case/0.orig/*; do
        [[ $(basename "$file") == alpha* ]] || cp -r "$file" case/0
    done

    cases=$((cases + 1))
    ours=()
    for field in "${phases[@]}"; do
        ours+=("$("$volfrac" case --fill-fraction 0.4 --up 1,2,3 --field "$field" --time 0 --json | json_volume || true)")
    done
    mapfile -t theirs < <(integrate case "${phases[@]}")
    for index in "${!phases[@]}"; do
        fields=$((fields + 1))
        if ! agree "${ours[index]}" "${theirs[index]:-0}" "$tolerance"; then
            echo "FAILED $name ${phases[index]}: our volume is '${ours[index]}' and OpenFOAM's '${theirs[index]:-}'"
            grep -A 6 FATAL log || true
            failed=$((failed + 1))
        fi
    done
done < <(find "$tutorials/multiphase" -path '*/system/blockMeshDict*' | sed 's|/system/blockMeshDict.*||' | sort -u)

echo "$fields fields in $cases tutorials: $failed failed; $skipped tutorials skipped"
((fields > 0 && failed == 0))
