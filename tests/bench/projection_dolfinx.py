#!/usr/bin/python3
"""One member of a sweep by a tuned projection method in DOLFINx: what a user would run instead.

Usage: /usr/bin/python3 projection_dolfinx.py FLOW MESH VALUE DT END [HISTORY.csv]
FLOW is `wake`, for data/wake_sweep.ini with the viscosity VALUE; or `pinball`, for data/reference/pinball.ini
with the spin VALUE and the forces on its three cylinders together.
Incremental pressure correction on P2-P1, Crank-Nicolson with an extrapolated wind. Only the scalar
convection matrix is assembled in a step; the Poisson and mass matrices are factored once.
The triangles may be straight or curved. Prints the CPU seconds of the time loop (set-up and JIT excluded).
Needs python3-dolfinx and python3-meshio.
"""
import contextlib
import io
import sys
import time

import meshio
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from ufl import dot, dx, grad

flow, path, (value, dt, end) = sys.argv[1], sys.argv[2], map(float, sys.argv[3:6])
nu = {"wake": value, "pinball": 0.01}[flow]
with contextlib.redirect_stdout(io.StringIO()):
    source = meshio.read(path, "gmsh")
curved = "triangle6" in source.cells_dict  # DOLFINx numbers a midpoint by the vertex opposite
cells = source.cells_dict["triangle6"][:, [0, 1, 2, 4, 5, 3]] if curved else source.cells_dict["triangle"]
domain = mesh.create_mesh(
    MPI.COMM_SELF,
    np.ascontiguousarray(cells, dtype=np.int64),
    source.points[:, :2].copy(),
    ufl.Mesh(ufl.VectorElement("P", ufl.triangle, 2 if curved else 1)),
)
V, Q = fem.FunctionSpace(domain, ("P", 2)), fem.FunctionSpace(domain, ("P", 1))
u, v, p, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
wind = [fem.Function(V), fem.Function(V)]


def compiled(form: ufl.Form) -> fem.FormMetaClass:
    return fem.form(form, jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})


def matrix(form: ufl.Form) -> PETSc.Mat:
    result = fem.petsc.assemble_matrix(compiled(form))
    result.assemble()
    return result


def factored(a: PETSc.Mat, fixed: np.ndarray) -> PETSc.KSP:
    a = a.copy()
    a.zeroRowsColumns(fixed, 1.0)
    solver = PETSc.KSP().create(MPI.COMM_SELF)
    solver.setOperators(a)
    solver.setType("preonly")
    solver.getPC().setType("lu")
    solver.setUp()
    return solver


domain.topology.create_connectivity(1, 2)
x, y, _ = V.tabulate_dof_coordinates().T
on_boundary = fem.locate_dofs_topological(V, 1, mesh.exterior_facet_indices(domain.topology))
outlet = np.isclose(x, x.max()) & (y > y.min() + 1e-9) & (y < y.max() - 1e-9)
fixed = on_boundary[~outlet[on_boundary]].astype(np.int32)
open_pressures = np.flatnonzero(np.isclose(Q.tabulate_dof_coordinates()[:, 0], x.max())).astype(np.int32)
X, Y = x[fixed], y[fixed]


def turn(a: float, b: float) -> np.ndarray:
    """The velocity of the pinball's cylinder at (a, b), if its surface moves at 1."""
    return (np.hypot(X - a, Y - b) < 0.51) * np.array([b - Y, X - a]) * 2


# The given velocity is lasting + strength(t) passing.
if flow == "wake":
    cylinder = fixed[np.hypot(X - 0.2, Y - 0.2) < 0.06]
    passing = np.array([np.where(np.isclose(X, 0), 6 * Y * (0.41 - Y) / 0.41**2, 0), 0 * X])
    lasting = 0 * passing
else:
    cylinder = fixed[np.hypot(X, Y) < 3]
    passing = 0.3 * turn(-1.3, 0)
    lasting = value * (turn(0, 0.75) - turn(0, -0.75)) + np.array([np.hypot(X, Y) > 3, 0 * X])


def strength(t: float) -> float:
    return min(1, 2 * t) if flow == "wake" else np.exp(-((t - 2) ** 2))


M, steady_part = matrix(u * v * dx), matrix((u * v / dt + nu / 2 * dot(grad(u), grad(v))) * dx)
D = [matrix(u.dx(k) * q * dx) for k in (0, 1)]
G = [matrix(p.dx(k) * v * dx) for k in (0, 1)]
convection = compiled(0.5 * dot(ufl.as_vector(wind), grad(u)) * v * dx(degree=5))
poisson, mass = factored(matrix(dot(grad(p), grad(q)) * dx), open_pressures), factored(M, fixed)
A = M.copy()
A.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
momentum = PETSc.KSP().create(MPI.COMM_SELF)
momentum.setOperators(A)
momentum.setType("bcgs")
momentum.getPC().setType("jacobi")
momentum.setTolerances(rtol=1e-6)
momentum.setInitialGuessNonzero(True)

now, before, right = ([M.createVecRight() for _ in (0, 1)] for _ in range(3))
work, change, marker, row = (M.createVecRight() for _ in range(4))
pressure, increment, source_term = (D[0].createVecLeft() for _ in range(3))
marker.array[cylinder] = 1
history = ["t,member,fx_cylinder,fy_cylinder"]
start = time.process_time()
for step in range(1, round(end / dt) + 1):
    for k in (0, 1):
        wind[k].x.array[:] = 1.5 * now[k].array - 0.5 * before[k].array
    A.zeroEntries()
    fem.petsc.assemble_matrix(A, convection)
    A.assemble()
    A.axpy(1.0, steady_part, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
    for k in (0, 1):  # right = (2M/dt - A) u + Dᵀ p
        M.mult(now[k], right[k])
        A.mult(now[k], work)
        right[k].array[:] = 2 / dt * right[k].array - work.array
        D[k].multTransposeAdd(pressure, right[k], right[k])
    A.multTranspose(marker, row)
    force = [right[k].dot(marker) for k in (0, 1)]
    A.zeroRows(fixed, 1.0)
    source_term.set(0)
    for k in (0, 1):
        before[k].array[:] = 2 * now[k].array - before[k].array
        now[k], before[k] = before[k], now[k]
        now[k].array[fixed] = right[k].array[fixed] = lasting[k] + strength(step * dt) * passing[k]
        momentum.solve(right[k], now[k])
        force[k] -= row.dot(now[k])
        D[k].multAdd(now[k], source_term, source_term)
    source_term.array[open_pressures] = 0
    poisson.solve(source_term, increment)
    pressure.axpy(-1 / dt, increment)
    for k in (0, 1):
        G[k].mult(increment, work)
        work.array[fixed] = 0
        mass.solve(work, change)
        now[k].axpy(1.0, change)
    history.append("%.10g,1,%.10g,%.10g" % ((step - 0.5) * dt, *force))
print("seconds %.2f" % (time.process_time() - start))
if len(sys.argv) > 6:
    open(sys.argv[6], "w").write("\n".join(history) + "\n")
