// Forchheimer's drag in a porous medium. The momentum equation gains on its left
//
//     (c |u| u, v)
//
// Copy this file to src/schemes/, run make, and give the members a parameter `forchheimer`, which is c.
// Every scheme then has the term, and so do steady flows, forces, modes and the adjoint.
#include "ensemble/term.hpp"

namespace ensflow {
namespace {

const RegisteredTerm forchheimer("forchheimer",
                                 [](const auto& at, const auto& c) { return c * speed(at.u) * at.u.value; });

}  // namespace
}  // namespace ensflow
