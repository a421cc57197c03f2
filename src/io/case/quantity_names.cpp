#include "io/case/quantity_names.hpp"

#include <algorithm>

namespace ensflow::detail {
namespace {

bool belongs_in_name(char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || (c & 0x80) != 0;
}

std::string two_meanings(const std::string& name, const QuantityNames::Meaning& a,
                         const QuantityNames::Meaning& b) {
    return text("'", excerpt(name), "' is both ", a.what, " and ", b.what, "; rename one of them");
}

}  // namespace

std::string as_name(std::string_view word) {
    std::string name = lower_case(word);
    std::replace_if(
        name.begin(), name.end(), [](char c) { return !belongs_in_name(c); }, '_');
    return name;
}

Expressions::Id QuantityNames::choose(const std::string& name, Place place, std::string& given_way) const {
    const auto found = meanings_.find(name);
    if (found == meanings_.end()) throw unknown_name(name, meanings_);
    std::vector<Meaning> fitting = found->second;
    std::erase_if(fitting, [&](const Meaning& meaning) { return (meaning.places & place) == 0; });
    if (fitting.empty()) return found->second[0].id;  // the caller says why that cannot stand here
    std::stable_partition(fitting.begin(), fitting.end(),
                          [](const Meaning& meaning) { return !meaning.gives_way; });
    const Meaning& first = fitting[0];
    for (const Meaning& other : fitting) {
        if (other.id == first.id) continue;
        if (other.gives_way == first.gives_way) throw InputError(two_meanings(name, first, other));
        given_way = two_meanings(name, first, other);
    }
    return first.id;
}

}  // namespace ensflow::detail
