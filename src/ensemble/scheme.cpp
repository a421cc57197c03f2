#include "ensemble/scheme.hpp"

namespace ensflow {
namespace {

std::vector<Scheme>& registry() {
    static std::vector<Scheme> all;
    return all;
}

}  // namespace

RegisteredScheme::RegisteredScheme(Scheme scheme) {
    scheme.name = lower_case(scheme.name);
    scheme.parameters.push_back({"grad_div", 0, "γ in γ (∇·u', ∇·v)"});
    const auto later = std::find_if(registry().begin(), registry().end(),
                                    [&](const Scheme& other) { return other.name > scheme.name; });
    registry().insert(later, std::move(scheme));
}

const std::vector<Scheme>& schemes() {
    for (int k = 1; k < count(registry()); ++k)
        if (registry()[k].name == registry()[k - 1].name)
            throw InputError("two schemes are named '", registry()[k].name,
                             "': give the copy a name of its own");
    return registry();
}

const Scheme& find_scheme(std::string_view name) {
    std::vector<std::string> names;
    for (const Scheme& scheme : schemes()) {
        if (scheme.name == lower_case(name)) return scheme;
        names.push_back(scheme.name);
    }
    throw InputError("there is no scheme '", name, "' (the schemes are ", join(names), ")",
                     suggestion(name, names));
}

void detail::require_our_equations(std::string_view scheme) {
    if (find_scheme(scheme).changes_equations)
        throw InputError("the scheme '", scheme,
                         "' has equations of its own, which a steady solve would leave out: ",
                         "march in time, or write what it adds as a term (see src/README.md)");
}

const Scheme& scheme_of(const TimeSettings& time) {
    if (time.steady) detail::require_our_equations(time.scheme);
    const Scheme& scheme = find_scheme(time.steady ? "implicit" : time.scheme);
    if (std::count(scheme.orders.begin(), scheme.orders.end(), time.order) == 0)
        throw InputError("the scheme '", scheme.name, "' has no order ", time.order);
    return scheme;
}

double accuracy_of(const TimeSettings& time) {
    if (!(time.accuracy >= 0 && time.accuracy < 1)) throw InputError("the accuracy must lie between 0 and 1");
    if (!time.adaptive) return 0;
    return time.accuracy > 0 || scheme_of(time).step_condition ? time.accuracy : 1e-6;
}

Method method_of(const TimeSettings& time) {
    const Scheme& scheme = scheme_of(time);
    const int for_order = time.order + (accuracy_of(time) > 0 ? 2 : 1);
    Method method{time.order, time.steady, time.steady ? 2 : std::max({3, scheme.levels, for_order})};
    method.symmetric_stress = scheme.symmetric_stress;
    method.changes_equations = scheme.changes_equations;
    method.spare_level = time.order == 1 && scheme.levels == 0 && accuracy_of(time) == 0;
    for (const Scheme::Parameter& parameter : scheme.parameters)
        method.parameters[parameter.name] = parameter.value;
    for (const auto& [name, value] : time.parameters) {
        const auto declared = std::find_if(scheme.parameters.begin(), scheme.parameters.end(),
                                           [&, key = name](const auto& p) { return p.name == key; });
        if (declared == scheme.parameters.end())
            throw InputError("the scheme '", scheme.name, "' has no parameter '", name, "'");
        if (!(value >= declared->least))
            throw InputError(name, " must be at least ", declared->least, ", not ", value);
        method.parameters[name] = value;
    }
    return method;
}

}  // namespace ensflow
