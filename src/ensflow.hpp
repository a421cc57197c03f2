// All that a program needs in order to pose a problem, step it and read its fields.
#pragma once

#include "analysis/coefficient_groups.hpp"
#include "analysis/comparison.hpp"
#include "analysis/convergence.hpp"
#include "analysis/sampling.hpp"
#include "analysis/statistics.hpp"
#include "app/program_main.hpp"
#include "ensemble/implicit_solve.hpp"
#include "ensemble/problem_checks.hpp"
#include "io/case/case_file.hpp"
#include "io/mesh_files/mesh_file.hpp"
#include "io/results/vtk.hpp"
#include "mesh/shapes.hpp"
#include "mesh/slit.hpp"
#include "schemes/step.hpp"
#include "study/time_loop.hpp"
