// What the tests share.
#pragma once

#include <doctest/doctest.h>

#include <iostream>

#include "base/random.hpp"
#include "ensflow.hpp"
#include "support/scratch.hpp"

#define CHECK_SAYS(message, part)                                                                        \
    do {                                                                                                 \
        const std::string said = (message), wanted = (part);                                             \
        CHECK_MESSAGE(said.find(wanted) != std::string::npos, "'", wanted, "' is missing from: ", said); \
    } while (false)

namespace ensflow {

inline double relative_error(double value, double expected) {
    return std::abs(value - expected) / std::abs(expected);
}

inline double largest_difference(std::span<const double> a, std::span<const double> b) {
    REQUIRE(a.size() == b.size());
    double largest = 0;
    for (int i = 0; i < count(a); ++i)
        if (!(std::abs(a[i] - b[i]) <= largest) && !std::isnan(largest)) largest = std::abs(a[i] - b[i]);
    return largest;
}

inline double largest_difference(const Flow& a, const Flow& b) {
    return largest_difference(a.u, b.u) + largest_difference(a.v, b.v) + largest_difference(a.p, b.p);
}

// The message of the error that `action` throws.
template <class Error = InputError, class Action>
std::string refusal(const Action& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "(no error)";
}

inline Case case_of(std::string_view contents, const Words& overrides = {}) {
    Ini ini = parse_ini(contents, "case.ini");
    for (const std::string& assignment : overrides) ini.set(assignment);
    return make_case(ini);
}

// All members in one group.
inline GroupRecord run_case(Case c, const std::function<void(const Ensemble&)>& at_end = {}) {
    Discretization d(std::move(c.problem), c.solver);
    return run_group(d, c.time, {}, at_end);
}

inline std::vector<Flow> final_flows(Case c) {
    std::vector<Flow> flows;
    run_case(std::move(c), [&](const Ensemble& ensemble) {
        for (int j = 0; j < ensemble.size(); ++j) flows.push_back(ensemble.flow(j));
    });
    return flows;
}

inline Convergence converge_case(const Path& file, const Words& overrides, Refinement refinement,
                                 int levels) {
    const Case c = read_case(file, overrides);
    return converge(c.problem, c.time, c.solver, c.grouping, refinement, levels);
}

inline Convergence converge_case_text(std::string_view contents, const Words& overrides,
                                      int levels_in_space) {
    const Case c = case_of(contents, overrides);
    return converge(c.problem, c.time, c.solver, c.grouping, Refinement::space, levels_in_space);
}

// Every scheme that is known, and each of its orders, as overrides.
inline std::vector<Words> all_methods() {
    std::vector<Words> methods;
    for (const Scheme& scheme : schemes())
        for (const int order : scheme.orders)
            methods.push_back({"time.scheme=" + scheme.name, text("time.order=", order)});
    return methods;
}

// A column of the last step, by its name.
inline double last_value(const Case& c, const GroupRecord& record, const std::string& column, int j = 0) {
    const Words names = history_columns(c.problem);
    const auto found = std::find(names.begin(), names.end(), column);
    REQUIRE_MESSAGE(found != names.end(), column);
    return record.history.row(record.history.steps(), j)[found - names.begin()];
}

inline std::string fault(const std::string& name) { return "tests/fixtures/faults/" + name; }

// Runs a case file, which must succeed, with its results in `out`.
inline Reply run_ok(const std::string& file, const std::string& out, const Words& more = {}) {
    Reply reply = command(Words{"run", file, "--out", out} + more);
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
    return reply;
}

}  // namespace ensflow
