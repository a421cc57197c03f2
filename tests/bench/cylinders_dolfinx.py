#!/usr/bin/python3
"""The ensemble scheme on the offset cylinders in DOLFINx with MUMPS, tuned: the yardstick for speed.

Usage: /usr/bin/python3 cylinders_dolfinx.py MESH MEMBERS STEPS
MESH is a file from `ensflow mesh --save`. MEMBERS = 3 is the paper's Case 1; any other count sweeps nu
evenly over [0.01, 0.03]. Prints the seconds per step (set-up, JIT and the first step excluded) and the
last energies. Kernels are compiled natively, the symbolic factorisation is reused, and all right-hand
sides go through one solve. Needs Debian's python3-dolfinx, and libopenblas0-pthread to be fast.
"""
import sys
import time
from pathlib import Path

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from ufl import div, dot, grad, inner
from ufl.core.expr import Expr


def read_mesh(path: Path) -> mesh.Mesh:
    contents = path.read_text()

    def rows(section: str) -> list[list[str]]:
        return [line.split() for line in contents.split(f"${section}\n")[1].split("$End")[0].splitlines()[1:]]

    points = np.array([row[1:3] for row in rows("Nodes")], float)
    cells = np.array([row[-3:] for row in rows("Elements") if row[1] == "2"], np.int64) - 1
    return mesh.create_mesh(MPI.COMM_SELF, cells, points, ufl.Mesh(ufl.VectorElement("P", ufl.triangle, 1)))


def skew(a: Expr, b: Expr, c: Expr) -> Expr:
    return 0.5 * (dot(grad(b) * a, c) - dot(grad(c) * a, b))


def compiled(form: ufl.Form) -> fem.FormMetaClass:
    return fem.form(form, jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})


def direct_solver(matrix: PETSc.Mat) -> PETSc.KSP:
    ksp = PETSc.KSP().create(MPI.COMM_SELF)
    ksp.setOperators(matrix)
    ksp.setType("preonly")
    ksp.getPC().setType("lu")
    ksp.getPC().setFactorSolverType("mumps")
    return ksp


domain, members, steps = read_mesh(Path(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3])
nu = np.array([0.005, 0.039, 0.016]) if members == 3 else np.linspace(0.01, 0.03, members)
dt = 0.01

W = fem.FunctionSpace(domain, ufl.VectorElement("P", ufl.triangle, 2) * ufl.FiniteElement("P", ufl.triangle, 1))
V, _ = W.sub(0).collapse()
domain.topology.create_connectivity(1, 2)
walls = fem.locate_dofs_topological((W.sub(0), V), 1, mesh.exterior_facet_indices(domain.topology))
bcs = [fem.dirichletbc(fem.Function(V), walls, W.sub(0))]

(u, p), (v, q) = ufl.TrialFunctions(W), ufl.TestFunctions(W)
mean, old = fem.Function(W), fem.Function(W)
u_mean, u_old = ufl.split(mean)[0], ufl.split(old)[0]
nu_mean, nu_deviation = fem.Constant(domain, 0.02), fem.Constant(domain, 0.0)
x = ufl.SpatialCoordinate(domain)
f = 6 * (1 - dot(x, x)) * ufl.as_vector([-x[1], x[0]])
dx = ufl.dx(metadata={"quadrature_degree": 5})

stokes = nu_mean * inner(grad(u), grad(v)) - p * div(v) - q * div(u) - 1e-11 * p * q
shared = compiled((stokes + dot(u, v) / dt + skew(u_mean, u, v)) * dx)
load = compiled(
    (dot(f + u_old / dt, v) - skew(u_old - u_mean, u_old, v) - nu_deviation * inner(grad(u_old), grad(v))) * dx
)
energy = compiled(0.5 * dot(u_old, u_old) * dx)

A = fem.petsc.assemble_matrix(compiled(stokes * dx), bcs=bcs)
A.assemble()
b = fem.petsc.assemble_vector(compiled(dot(f, v) * dx))
b.array[walls[0]] = 0
direct_solver(A).solve(b, old.vector)
U = np.tile(old.x.array, (members, 1))

A = fem.petsc.create_matrix(shared)
solver = direct_solver(A)
B = PETSc.Mat().createDense((U.shape[1], members), comm=MPI.COMM_SELF).setUp()
B.assemble()
X = B.duplicate()
nu_mean.value = nu.mean()
group = list(range(members))
start = time.perf_counter()
for step in range(steps):
    if step == 1:
        start = time.perf_counter()  # the first step pays for the symbolic factorisation
    mean.x.array[:] = U[group].mean(axis=0)
    A.zeroEntries()
    fem.petsc.assemble_matrix(A, shared, bcs=bcs)
    A.assemble()
    solver.getPC().setUp()
    columns = B.getDenseArray()
    for j in group:
        old.x.array[:] = U[j]
        nu_deviation.value = nu[j] - nu.mean()
        columns[:, j] = fem.assemble_vector(load).array
    columns[walls[0]] = 0
    solver.getPC().getFactorMatrix().matSolve(B, X)
    U[group] = X.getDenseArray().T

print(f"seconds_per_step {(time.perf_counter() - start) / (steps - 1):.5f}")
for name, j in (("first", 0), ("last", members - 1)):
    old.x.array[:] = U[j]
    print(f"{name}_energy {fem.assemble_scalar(energy):.10g}")
