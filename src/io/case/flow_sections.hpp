// [initial], [force], [boundary] and [exact]: the sections that describe the flow.
#pragma once

#include <memory>

#include "ensemble/problem.hpp"
#include "io/case/member_table.hpp"
#include "io/case/values.hpp"

namespace ensflow {

// What the Fields made from a case keep alive.
struct Formulas {
    Expressions graph;
    MemberTable members;
};

// Fills in the problem, whose mesh must be there already.
void read_flow_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Problem& problem);

}  // namespace ensflow
