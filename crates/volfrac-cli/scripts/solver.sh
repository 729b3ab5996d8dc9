#!/usr/bin/env bash
# Writes alpha.water into damBreak in several forms. OpenFOAM's volume integral of the field must
# equal ours to 1e-12, and interFoam must run from it.
#
# Usage, in an OpenFOAM environment: solver.sh PATH/TO/volfrac

# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

# check CASE ARGUMENT...
check() {
    local case=$1 ours theirs before
    shift
    ours=$("$volfrac" "$case" "$@" --field alpha.water --json | json_volume)
    before=$(cat "$case"/0/* | cksum)
    quietly "$volfrac" "$case" "$@" --field alpha.water
    [[ $(cat "$case"/0/* | cksum) == "$before" ]] || fail "$case: a second run changed the fields"

    theirs=$(integrate "$case" alpha.water) || { tail -n 30 log >&2; fail "$case: OpenFOAM cannot read the field"; }
    agree "$ours" "$theirs" 1e-12 || fail "$case: our volume is $ours and OpenFOAM's $theirs"
    quietly interFoam -case "$case"
    [[ -d $case/0.0025 ]] || fail "$case: interFoam did not reach its end time"
    echo "$case: volume $ours, OpenFOAM $theirs; interFoam ran"
}

column=box:0,0,-1,0.1461,0.292,1

dam_break ascii ascii
rm ascii/0/alpha.water
check ascii "$column" ring.stl

dam_break binary binary
quietly setFields -case binary
grep -q 'format *binary' binary/0/alpha.water || fail "setFields did not write a binary field"
check binary wave.stl sphere:0.4,0.4,0,0.07

dam_break compressed ascii
gzip compressed/0/* compressed/constant/polyMesh/*
check compressed ring.stl

dam_break macros ascii
join_sides macros cyclicAMI
# shellcheck disable=SC2016
sed -i -E 's/(alue +)uniform 0;/\1$internalField;/' macros/0/alpha.water
[[ $(grep -c -E '[$]internalField|#includeEtc' macros/0/alpha.water) == 3 ]] || fail "the field does not use macros"
check macros wave.stl

dam_break created binary
join_sides created cyclicAMI
rm created/0/alpha.water created/0.orig/alpha.water
check created wave.stl --distance-field psi
integrate created psi >/dev/null || fail "OpenFOAM cannot read the distance field"

# A zone written by topoSet, in binary: the fill is then the zone's part of the tank.
dam_break zone binary
cat >zone/system/topoSetDict <<END
FoamFile { version 2.0; format ascii; class dictionary; object topoSetDict; }
actions ({ name left; type cellZoneSet; action new; source boxToCell; box (-1 -1 -1) (0.292 1 1); });
END
quietly topoSet -case zone
check zone plane:0,0.2,0,0,1,0 --zone left
agree "$(integrate zone alpha.water)" 0.00085264 1e-12 || fail "zone: the volume is not 0.292 × 0.2 × 0.0146"
