#!/usr/bin/python3
"""The onset of shedding by Newton's method and shift-invert in DOLFINx and SciPy: what a user would run instead.

Usage: /usr/bin/python3 wake_modes_dolfinx.py MESH FIRST_RE LAST_RE MEMBERS [follow]
P2-P1 with ensflow's forms, on the straight triangles of the DFG channel. Each member's Newton iteration starts
from its neighbour's flow, with MUMPS. ARPACK is then given the complex shift 17i, which is near the mode, and is
asked for that one mode only. With `follow` it gets the neighbour's eigenvalue as the shift, its mode as the start,
and a basis of only 8 vectors.
Prints the modes, the onset and the CPU seconds (set-up and JIT excluded).
Needs python3-dolfinx, python3-meshio and python3-scipy.
"""
import contextlib
import io
import sys
import time

import meshio
import numpy as np
import scipy.sparse as sparse
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from scipy.sparse.linalg import LinearOperator, eigs, splu
from ufl import div, dot, grad, inner

with contextlib.redirect_stdout(io.StringIO()):
    source = meshio.read(sys.argv[1], "gmsh")
reynolds = np.linspace(float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
domain = mesh.create_mesh(
    MPI.COMM_SELF,
    np.ascontiguousarray(source.cells_dict["triangle"], dtype=np.int64),
    source.points[:, :2].copy(),
    ufl.Mesh(ufl.VectorElement("P", ufl.triangle, 1)),
)
W = fem.FunctionSpace(domain, ufl.VectorElement("P", ufl.triangle, 2) * ufl.FiniteElement("P", ufl.triangle, 1))
state, nu, dx = fem.Function(W), fem.Constant(domain, 1.0), ufl.dx(degree=5)
(u, p), (v, q) = ufl.split(state), ufl.TestFunctions(W)
equations = (dot(grad(u) * u + div(u) / 2 * u, v) + nu * inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx


def compiled(form: ufl.Form) -> fem.FormMetaClass:
    return fem.form(form, jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})


def as_scipy(matrix: PETSc.Mat) -> sparse.csr_matrix:
    return sparse.csr_matrix(matrix.getValuesCSR()[::-1], shape=matrix.size)


def inflow(x: np.ndarray) -> np.ndarray:
    return np.stack([np.isclose(x[0], 0) * 6 * x[1] * (0.41 - x[1]) / 0.41**2, 0 * x[0]])


domain.topology.create_connectivity(1, 2)
edges = mesh.exterior_facet_indices(domain.topology)
edges = edges[~np.isclose(mesh.compute_midpoints(domain, 1, edges)[:, 0], 2.2)]
V = W.sub(0).collapse()[0]
given = fem.Function(V)
given.interpolate(inflow)
conditions = [fem.dirichletbc(given, fem.locate_dofs_topological((W.sub(0), V), 1, edges), W.sub(0))]
fixed = conditions[0].dof_indices()[0]
residual, jacobian = compiled(equations), compiled(ufl.derivative(equations, state))
mass = fem.petsc.assemble_matrix(compiled(dot(ufl.TrialFunctions(W)[0], v) * dx), conditions, diagonal=0.0)
mass.assemble()
M = as_scipy(mass)
M.eliminate_zeros()
J = fem.petsc.create_matrix(jacobian)
newton = PETSc.KSP().create(MPI.COMM_SELF)
newton.setOperators(J)
newton.setType("preonly")
newton.getPC().setType("lu")
newton.getPC().setFactorSolverType("mumps")
change = J.createVecRight()
fem.petsc.set_bc(state.vector, conditions)


def solve_steady() -> None:
    """Leaves J at the last state but one, which is within 1e-5 of the solution."""
    for _ in range(30):
        J.zeroEntries()
        fem.petsc.assemble_matrix(J, jacobian, conditions)
        J.assemble()
        right = fem.petsc.assemble_vector(residual)
        right.array[fixed] = 0
        newton.solve(right, change)
        state.x.array[:] -= change.array
        if change.norm() < 1e-5 * np.linalg.norm(state.x.array):
            return
    sys.exit("Newton's method has not converged")


follow = sys.argv[5:] == ["follow"]
shift, shape, growth_rates, seconds_for_flows = 17j, None, [], 0.0
start = time.process_time()
for re in reynolds:
    nu.value = 0.1 / re
    before = time.process_time()
    solve_steady()
    seconds_for_flows += time.process_time() - before
    factors = splu((as_scipy(J) + shift * M).tocsc())
    inverse = LinearOperator(M.shape, lambda x: factors.solve(M @ x), dtype=complex)
    theta, shapes = eigs(inverse, k=1, v0=shape, ncv=8 if follow else None, tol=1e-7)
    value = shift - 1 / theta[0]
    if follow:
        shift, shape = value, shapes[:, 0]
    growth_rates.append(value.real)
    print("Re %.4f: %.7f +- %.7fi" % (re, value.real, abs(value.imag)))
print("onset at Re %.4f" % np.interp(0, growth_rates, reynolds))
print("seconds %.2f, of which %.2f for the steady flows" % (time.process_time() - start, seconds_for_flows))
