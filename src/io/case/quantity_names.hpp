// What the names in [quantities] stand for. A name may be given to several things, as in energy =
// final(energy). It can be used wherever only one of them can stand, and is refused elsewhere.
#pragma once

#include "io/case/expressions.hpp"

namespace ensflow::detail {

// The word with _ for each character that a name cannot have, in lower case: fx_moving_lid.
std::string as_name(std::string_view word);

class QuantityNames {
  public:
    enum Place : std::uint8_t { outside = 1, inside = 2 };  // of a reduction's brackets

    struct Meaning {
        Expressions::Id id;
        std::string what;  // for a message, as in "a parameter"
        int places;        // where it can stand
        // Formulas could not always name this. So it gives way to any other meaning, as it always has.
        bool gives_way = false;
    };
    void add(const std::string& name, Meaning meaning) { meanings_[name].push_back(std::move(meaning)); }

    // Throws InputError for a name that is unknown or ambiguous. If a meaning has given way, `given_way` says
    // so.
    Expressions::Id choose(const std::string& name, Place place, std::string& given_way) const;

  private:
    std::map<std::string, std::vector<Meaning>> meanings_;
};

}  // namespace ensflow::detail
