#!/bin/sh
# For `make mutants`. Usage: mutants.sh BUILD
# Applies one error at a time to a copy of the tree, and confirms that `make check` then fails.
set -u
copy=$1/mutants
make=${MAKE:-make}
rm -rf "$copy" && mkdir -p "$copy/build" && cp -pR Makefile README.md src tests data plots "$copy" || exit 1
for built in obj flags include; do [ -e "$1/$built" ] && cp -pR "$1/$built" "$copy/build/"; done
cd "$copy" || exit 1

build() { $make BUILD=build "$@" >log 2>&1 || { cat log; exit 1; }; }
# `make check`, in two parts: an error that the tables show is then caught before the rest is built.
# The manual quotes the step, so its tests would object to any change. They do not count here.
check() {
    build build/tables
    build/tables >log 2>&1 || { echo 'TEST CASE:  the tables' >log && return 1; }
    build all build/tests
    $make BUILD=build -o tables check TEST='--abort-after=1 --source-file-exclude=*/docs/*' >log 2>&1
}

check || { cat log; echo "The tests fail before any mutation."; exit 1; }

survivors=0
mutant() { # description, file, sed expression
    cp "src/$2" original
    sed "$3" original >"src/$2"
    cmp -s original "src/$2" && { echo "'$1' no longer applies to src/$2"; exit 1; }
    if check; then
        verdict=SURVIVED survivors=$((survivors + 1))
    else
        verdict="caught by:$(sed -n 's/^TEST CASE: //p' log | head -n 1)"
    fi
    printf '%-42s %s\n' "$1" "$verdict"
    cp original "src/$2"
}

step=schemes/step.cpp
mutant 'mean convection (2) dropped' $step 's/+ convection(mean_u\[at\], u)/+ 0.0 * convection(mean_u[at], u)/'
mutant 'force (4) at the old time' $step 's/force_time = new_time/force_time = ensemble.time()/'
mutant 'fluctuation term (6) with the wrong sign' $step 's/- convection(u - mean_u/+ convection(u - mean_u/'
mutant 'viscosity term (7) with the wrong sign' $step 's/-(nu\[at\] - mean_nu)/(nu[at] - mean_nu)/'
mutant 'the first viscosity for the mean' $step 's/mean(ensemble.viscosities())/ensemble.viscosities()[0]/'
mutant 'a wrong mean velocity' linalg/block.cpp 's|sum / x.columns()|sum / (x.columns() + 1)|'
mutant 'boundary values at the old time' ensemble/ensemble.cpp 's/boundary.impose(times.end,/boundary.impose(std::min(times.end, time()),/'
mutant 'no extrapolation of the mean at order 2' ensemble/ensemble_states.cpp 's/rows\[i\] += d.w \*/rows[i] += 0 */'
mutant 'equal-step coefficients for uneven steps' ensemble/ensemble_states.cpp 's/equal ? 1 : ratio/equal ? 1 : 1/'
mutant 'the skew term dropped' fem/forms.hpp 's/+ 0.5 \* divergence(w)/+ 0.0 * divergence(w)/'
mutant 'a wrong quadrature weight' fem/quadrature.hpp 's|centroid_weight = 9.0 / 40|centroid_weight = 9.01 / 40|'

implicit=schemes/implicit.cpp
mutant 'implicit: time derivative (1) too large' $implicit 's/= d.a \* u.value/= 1.01 * d.a * u.value/'
mutant 'implicit: convection (2) halved' $implicit 's/+ convection(u, u)/+ 0.5 * convection(u, u)/'
mutant 'implicit: viscous term (3) too large' $implicit 's/= nu \* u.grad/= 1.01 * nu * u.grad/'
mutant 'implicit: force (4) at the old time' $implicit 's/force_time = new_time/force_time = ensemble.time()/'
mutant 'implicit: the older state (5) forgotten' $implicit 's/d.past(u.value, before.value)/d.past(u.value, u.value + 0.0 * before.value)/'

mutant 'the backflow term halved' ensemble/plain_terms.cpp 's/return -0.5 \* min/return -0.25 * min/'
mutant 'no extrapolation in the added terms' ensemble/linear_share.cpp 's/State state{{extrapolated(ensemble.levels(), t, order)/State state{{extrapolated(ensemble.levels(), t, 1)/'
mutant 'modes, adjoint: convection reversed' ensemble/plain_terms.cpp 's/+ convection(at.lagged/- convection(at.lagged/'
mutant 'the adjoint not transposed' physics/steady_jacobian.cpp 's/factor(0, true)/factor(0, false)/'
mutant 'a wrong slope of a root' fem/dual.hpp 's|0.5 / root|0.4 / root|'
mutant 'a tenth of the first-order error' ensemble/time_error.cpp 's|= product / rates|= (order == 1 ? 0.1 : 1) * product / rates|'

mutant 'velocity_difference without its root' analysis/comparison.cpp 's/std::sqrt(relative(gap_energy, energy))/relative(gap_energy, energy)/'
mutant 'a doubled weight in p_l2' study/gauges.cpp 's/p_squares + dt/p_squares + 2 * dt/'
mutant "Sobol's intervals at 80% for 95%" analysis/sensitivity.cpp 's|own.size() / 40|own.size() / 10|'

echo "$survivors survived"
[ $survivors = 0 ]
