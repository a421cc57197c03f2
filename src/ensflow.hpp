// All that a program needs in order to pose a problem, step it and read its fields.
#pragma once

#include "ensemble/comparison.hpp"
#include "ensemble/convergence.hpp"
#include "ensemble/sampling.hpp"
#include "ensemble/statistics.hpp"
#include "ensemble/step.hpp"
#include "ensemble/time_loop.hpp"
#include "io/case/case_file.hpp"
#include "io/mesh_files/mesh_file.hpp"
#include "io/results/vtk.hpp"
#include "mesh/shapes.hpp"
