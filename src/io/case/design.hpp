// How the members of a case were chosen, as far as its analysis needs to know.
#pragma once

#include "io/case/ini.hpp"

namespace ensflow::detail {

struct Design {
    enum class Kind : std::uint8_t { random, latin, halton, saltelli, grid };

    Kind kind = Kind::random;
    std::vector<std::string> drawn;  // the parameters that have a law, in order
};

Design design_of(const Section& members);  // throws InputError

}  // namespace ensflow::detail
