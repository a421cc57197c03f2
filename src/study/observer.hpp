// How anything beyond the step itself joins the time loop: a gauge, a check, or all that a feature needs.
#pragma once

#include "ensemble/ensemble.hpp"
#include "ensemble/time_error.hpp"
#include "study/history.hpp"
#include "study/history_column.hpp"
#include "study/stability.hpp"
#include "study/watch.hpp"

namespace ensflow {

// All that a group has produced so far, apart from its fields.
struct GroupRecord {
    History history;
    std::vector<ErrorSums> errors;  // empty without an exact solution
    std::vector<SizeBound> bounds;
    Profile profile;
    std::vector<std::string> warnings = {};  // reasons not to trust it
    std::map<std::string, std::vector<double>> kept =
        {};                        // Method::kept, when the record is from a checkpoint
    std::uint32_t stored_crc = 0;  // of the steps before history.first_step
    int group = 0;                 // its number, once it is part of an Outcome
    detail::Watch watch = {};
};

// The flow has grown beyond what its data allow. After any other failure the last state is still sound.
struct BlowUp : RunError {
    BlowUp(const std::string& message, int index) : RunError(message), member(index) {}
    int member;
};

namespace detail {

// What a check is given: the step that has just been taken and recorded, and the ways to warn of it.
struct Inspection {
    const Ensemble& ensemble;
    const TimeSettings& time;
    GroupRecord& record;
    double dt;
    bool inaccurate;  // it has missed time.accuracy, and could not be shorter

    bool at_end() const;
    bool is_due() const;       // for a check that is too costly for every step
    std::string when() const;  // " at t = 2", or nothing for a steady flow

    // Until it has once returned a warning, this calls `find`.
    void warn_once(const std::string& doubt, const std::function<std::string()>& find) const;

    // The members with a positive excess fail the check. If some do for `patience` steps on end, the run
    // warns "member 2 cannot be trusted" and goes on with why(j) for the worst. At its end it names the
    // others.
    void distrust(const std::string& doubt, const std::vector<double>& excess, int patience,
                  const std::function<std::string(int j)>& why) const;
};

using Readings = std::vector<std::vector<double>>;  // by column, then member

// An observer fills in only the parts that it needs.
struct Observer {
    // After each step. It may warn, or throw BlowUp.
    std::function<void(const Inspection&)> check = {};

    // Its columns of the history, and what appends their values.
    std::vector<HistoryColumn> columns = {};
    std::function<void(const Ensemble&, Readings&)> read = {};

    // Adds the errors of a step against an exact solution.
    std::function<void(const Ensemble&, double dt, std::vector<ErrorSums>&)> add_errors = {};

    // Adds whatever else drives the flow to the sizes of the data, which bound a sound flow.
    std::function<void(const Ensemble&, Ensemble::LastStep&)> add_data_sizes = {};

    // For adaptive steps: appends the measures of its own fields, estimated from about so many rows; and the
    // share of the paper's stable step that those fields allow.
    std::function<void(const Ensemble&, int order, int rows, std::vector<StepMeasures>&)> add_measures = {};
    std::function<double(const Ensemble&)> share_of_stable_step = {};
};

using Observers = std::vector<Observer>;

}  // namespace detail
}  // namespace ensflow
