#!/usr/bin/env bash
# Fills a case split four ways by decomposePar, under mpirun and without it. reconstructPar must give
# the serial field to 1e-13, interFoam -parallel must run from it, and an error on one rank must end
# all of them with no field changed.
#
# Usage, in an OpenFOAM environment: parallel.sh PATH/TO/volfrac
# The binary needs the feature `mpi`.

# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

# numbers FILE KEYWORD: the values after a keyword of a binary field, which foamDictionary cannot read.
numbers() {
    KEYWORD=$2 perl -0777 -ne '
        /\b$ENV{KEYWORD}\s.*?\b(?:uniform\s+(\S+);|nonuniform\s+List<scalar>\s*(\d+)\s*\()/sg or exit 1;
        printf "%.17g\n", $_ for defined $1 ? $1 : unpack "d$2", substr $_, pos' "$1"
}

# same FILE REFERENCE KEYWORD [ITS-KEYWORD]. OpenFOAM writes a list of equal values as one.
same() {
    paste <(numbers "$1" "$3") <(numbers "$2" "${4:-$3}") | awk '
        NF == 2 { reference = $2 }
        ($1 - reference) ^ 2 > 1e-26 { bad = 1 }
        /^\t|nan|inf/ || (NR == 1 && NF != 2) { bad = 1 }
        END { exit bad || !NR }' || fail "$3 differs between $1 and $2"
}

checksum() {
    find "$1"/processor*/0 -type f | sort | xargs cksum
}

# check NAME BASE ARGUMENT...
check() {
    local name=$1 base=$2 serial=$1-serial how case volume rank patch field
    shift 2
    set -- "$@" --field alpha.water --distance-field psi --json
    cp -r "$base" "$serial"
    rm -r "$serial"/processor*
    volume=$("$volfrac" "$serial" "$@" | json_volume)
    quietly decomposePar -case "$serial"

    for how in ranks process; do
        case=$name-$how
        cp -r "$base" "$case"
        if [[ $how == ranks ]]; then
            "${our_mpirun[@]}" -n 4 "$volfrac" "$case" "$@" --decomposed >summary
        else
            "$volfrac" "$case" "$@" --decomposed >summary
        fi
        agree "$(json_volume <summary)" "$volume" 1e-13 || fail "$case: the volume is not the serial $volume"
        quietly reconstructPar -case "$case" -withZero -fields '(alpha.water psi)'
        for field in alpha.water psi; do
            same "$case/0/$field" "$serial/0/$field" internalField
        done
        # decomposePar gives a processor patch the values of the cells across it, as we must. A
        # processorCyclic patch gets its own cells' values, which are those across from the other half.
        for rank in 0 1 2 3; do
            for patch in $(grep -a -o 'procBoundary[0-9A-Za-z]*' "$case/processor$rank/constant/polyMesh/boundary"); do
                local other=$rank opposite=$patch
                if [[ $patch =~ to([0-9]+)through(left|right) ]]; then
                    other=${BASH_REMATCH[1]}
                    opposite=procBoundary${other}to${rank}through$([[ $patch == *left* ]] && echo right || echo left)Wall
                fi
                same "$case/processor$rank/0/alpha.water" "$serial/processor$other/0/alpha.water" "$patch" "$opposite"
            done
        done
    done
    quietly "${foam_mpirun[@]}" -n 4 env ${pstream:+"LD_PRELOAD=$pstream"} interFoam -parallel -case "$name-ranks"
    [[ -d $name-ranks/processor3/0.0005 ]] || fail "$name: interFoam did not reach its end time"
    echo "$name: volume $volume on 4 ranks, in one process and in serial; interFoam ran"
}

# refused NAME WORDS RANKS: the run ends with status 1, says why once, and changes no field.
refused() {
    local before status=0
    before=$(checksum "$1")
    "${our_mpirun[@]}" -n "$3" "$volfrac" "$1" ring.stl --field alpha.water --decomposed >log 2>&1 || status=$?
    if [[ $status != 1 || $(grep -c "^error: .*$2" log) != 1 ]]; then
        cat log >&2
        fail "$1: expected status 1 and one error about '$2', got status $status"
    fi
    [[ $(checksum "$1") == "$before" ]] || fail "$1: a field changed"
    echo "$1: $(grep '^error' log)"
}

for base in walls periodic; do
    dam_break $base binary
    [[ $base == walls ]] || join_sides $base cyclic
    # Four ranks that share fewer cores wait long at each iteration, so the solver takes one short step.
    echo 'endTime 0.0005; writeInterval 1;' >>$base/system/controlDict
    echo 'solvers { "pcorr.*" { maxIter 5; } p_rgh { maxIter 5; } p_rghFinal { maxIter 5; } }' >>$base/system/fvSolution
    quietly foamFormatConvert -case $base
    quietly decomposePar -case $base
done

check closed walls ring.stl
# The upper ranks hold none of the wave.
check open walls wave.stl
check cyclic periodic sphere:0.55,0.3,0,0.1 wave.stl --period 0.584,0,0
check level walls --fill-fraction 0.3 --up 0.2,1,0

cp -r walls bad-mesh
truncate -s 2000 bad-mesh/processor2/constant/polyMesh/points
refused bad-mesh processor2/constant/polyMesh/points 4

cp -r walls read-only
chmod a-w read-only/processor3/0/alpha.water
refused read-only processor3/0/alpha.water 4

refused walls "4 processor folders" 3
