// Refines a case's mesh and step, round by round, until its quantities are as accurate as was asked. Each
// round writes the case and reads it back, so what is checked is what the user gets.
#include <utility>

#include "analysis/adaptation.hpp"
#include "analysis/trial.hpp"
#include "app/rerun.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/ini_writer.hpp"
#include "io/decoding.hpp"
#include "io/mesh_files/mesh_file.hpp"

namespace ensflow::detail {
namespace {

constexpr const char *adapted_case = "case.ini", *adapted_mesh = "mesh.msh";
constexpr int most_failures = 3;      // rounds in which the case itself fails, before that is taken as final
constexpr int most_blind_rounds = 4;  // which refine everything, in search of data that are missed

// Shortens the step by at least the factor, so that a round number of steps fills the time between two
// frames.
void shorten_step(Ini& ini, const Case& c, double factor) {
    if (factor == 1) return;
    const double dt = std::min(c.time.dt, c.time.end),
                 span = c.output.fields_every > 0 ? c.output.fields_every * dt : c.time.end,
                 least = factor * span / dt,
                 unit = std::pow(10, std::max(0.0, std::floor(std::log10(least)) - 1)),
                 steps = unit * std::ceil(least / unit - 1e-9);
    const TimeSettings time = with_shorter_steps(c.time, steps * dt / span);
    ini.set("time.dt=" + significant(time.dt, 15));
    if (c.output.fields_every > 0) ini.set("output.fields_every=" + decimals(steps, 0) + " steps");
    if (time.min_dt > 0) ini.set("time.min_dt=" + significant(time.min_dt, 15));
    if (time.adaptive && time.accuracy > 0)
        ini.set("time.accuracy=" + significant(std::max(1e-10, time.accuracy), 3));
    if (time.adaptive && scheme_of(time).step_condition)
        ini.set("time.stability_constant=" + significant(time.stability_constant, 3));
}

// The errors count too, so that those of a later `ensflow errors` are not taken for adapt's own.
Fingerprint adapted_from(const Rerun& rerun, const ResultDirectory& directory) {
    Fingerprint parts = rerun.with_options(errors_fingerprint(rerun.info), error_options);
    parts.push_back({errors_file, directory.checksum(errors_file)});
    return rerun.with_options(parts, {"--within", "--rounds"});
}

Work adapt_work(const Rerun& rerun, const ResultDirectory& directory) {
    Work work = recorded_work("case", {".ini"}, adapted_from(rerun, directory));
    work.add({"",
              {adapted_mesh, errors_file, record_name(errors_stem)},
              {adapted_mesh, errors_file},
              {},
              [](const ResultDirectory& own) -> std::string {
                  if (own.has(adapted_mesh) && own.has(run_info_name))
                      return "a run that needs the present mesh.msh and case.ini" + other_choices;
                  return own.has(errors_file) && !own.has(adapted_case)
                             ? text("results of ensflow errors in ", errors_file, other_choices)
                             : "";
              }});
    return work;
}

class Adapter {
  public:
    Adapter(const Rerun& rerun, ResultDirectory& directory, double within)
        : rerun_(rerun),
          console_(rerun.console),
          directory_(directory),
          within_(within),
          ini_(seen_from(directory.path(), rerun.c.ini)),
          shape_(true_shape(rerun.c, console_)) {
        for (Section& section : ini_.sections)
            if (section.name == "mesh")
                section.entries = {{"file", "", adapted_mesh, ""},
                                   {"curved", "", shape_.curved ? "true" : "false", ""}};
    }

    // Returns why it stopped short, or nothing if it did not.
    std::string run(int rounds) {
        for (int round = 1;; ++round) {
            const Case c = write_case();
            const RunInfo info = describe_rerun(c);
            console_.say("Round ", round, ": ", resolution(info));
            ErrorStudy study = error_study(c, info, shape_, {}, rerun_.arguments, console_);
            study.negligible = within_ / 10;
            study.known_mesh_errors = std::exchange(mesh_errors_, {});
            const std::optional<ErrorEstimate> open = examine(study, info, round);
            if (open && open->errors.empty())
                return hopeless_.empty()
                           ? ""
                           : "no mesh or step can give " + join({hopeless_.begin(), hopeless_.end()});
            if (failures_ == most_failures) return "the case fails on each mesh that was tried";
            if (round == rounds)
                return text("the limit of ", counted(rounds, "round"), " is reached (--rounds)");
            // Finer runs that miss the same data agree with this one, and cannot say where to refine.
            const bool blind =
                open && (estimate_.misses_data &&
                         std::all_of(open->errors.begin(), open->errors.end(),
                                     [&](const QuantityError& e) { return e.total() <= within_; }));
            if (blind && ++blind_rounds_ > most_blind_rounds)
                return "the mesh or the step still misses some of the data";
            Proposal proposal =
                open && !blind ? propose_(study, *open, within_, round) : propose_blindly(study);
            if (memory_needed(4 * count(proposal.mesh.triangles), count(study.members), c.solver, c.time) >
                available_memory())
                return "the memory is too small to check a finer mesh";
            if (TimeGrid(c.time).intervals() * proposal.step_factor > 0.25 * max_steps)
                return "a shorter step would pass the limit of steps";
            if (proposal.same_mesh && hopeless_.empty())
                for (const QuantityError& e : estimate_.errors) mesh_errors_[{e.member, e.quantity}] = e.mesh;
            shape_ = std::move(proposal.mesh);
            shorten_step(ini_, c, proposal.step_factor);
        }
    }

    const ErrorEstimate& estimate() const { return estimate_; }
    const std::string& verdict() const { return verdict_; }

  private:
    static std::string resolution(const RunInfo& info) {
        return text(info.unknowns, " unknowns",
                    info.time.steady ? "" : text(", dt = ", significant(info.time.dt, 4)));
    }

    Case write_case() {
        directory_.remove(errors_file);
        directory_.write(adapted_mesh, gmsh_text(shape_));
        estimate_ = {};
        write_verdict("It has not been checked.");
        return read_case(directory_.path() / adapted_case);
    }

    void write_verdict(const std::string& verdict) {
        verdict_ = verdict;
        std::string heading =
            text("# ", excerpt(rerun_.info.name), ", adapted for an error within ", percent(within_), ".\n");
        std::istringstream lines(verdict);
        for (std::string line; std::getline(lines, line);) heading += "# " + line + "\n";
        directory_.write(adapted_case, heading + ini_text(ini_));
        write_fingerprint(directory_.claim(record_name("case")), adapted_from(rerun_, directory_));
    }

    // Returns the errors that are still to be worked on, or nothing if the case fails as it is.
    std::optional<ErrorEstimate> examine(const ErrorStudy& study, const RunInfo& info, int round) {
        try {
            estimate_ = estimate_errors(study);
        } catch (const RunError& error) {
            console_.warn(text("round ", round, " failed: ", error.what()));
            ++failures_;
            return std::nullopt;
        }
        write_errors(directory_, rerun_.with_options(errors_fingerprint(info), error_options),
                     estimate_.errors);
        write_verdict(text("With ", resolution(info), ", it was checked against finer runs of member",
                           study.members.size() == 1 ? " " : "s ", member_list(study.members), ".\n",
                           error_summary(estimate_.errors, {})));
        console_.say("  ", error_summary(estimate_.errors, {}));

        // A step that is far too long looks like chaos, so that must show in two rounds.
        const std::set<std::string> chaotic_before = std::exchange(chaotic_, {});
        hopeless_.clear();
        for (const QuantityError& e : estimate_.errors) {
            if (e.doubt == QuantityError::chaotic) chaotic_.insert(e.quantity);
            if (e.doubt == QuantityError::singular ||
                (e.doubt == QuantityError::chaotic && chaotic_before.contains(e.quantity) &&
                 !(e.total() <= within_)))
                hopeless_.insert(e.quantity);
        }
        ErrorEstimate open = estimate_;
        std::erase_if(open.errors, [&](const QuantityError& e) {
            return hopeless_.contains(e.quantity) ||
                   (e.total() <= within_ && e.doubt <= QuantityError::unsettled);
        });
        return open;
    }

    const Rerun& rerun_;
    Console& console_;
    ResultDirectory& directory_;
    double within_;
    std::string verdict_;
    Ini ini_;
    Mesh shape_;  // the file keeps only the middle of each arc; this also knows which of them are circles
    ErrorEstimate estimate_;
    Proposer propose_;
    decltype(ErrorStudy::known_mesh_errors) mesh_errors_;  // for the next round, if it keeps the mesh
    std::set<std::string> chaotic_, hopeless_;             // quantities
    int failures_ = 0, blind_rounds_ = 0;
};

}  // namespace

// Every round writes the case, so all the work is writing.
int adapt_command(const Arguments& arguments, Console& console) {
    Expressions graph;
    const double within = Values(graph).between(arguments.entry("--within", "0.01"), 1e-7, 0.5);
    const Rerun rerun(arguments, console);
    const int rounds = arguments.integer("--rounds", rerun.c.time.steady ? 12 : 6, 1, 100);
    ResultDirectory directory(arguments.out("-adapted"));
    Adapter adapter(rerun, directory, within);
    const auto write = [&] {
        const std::string obstacle = adapter.run(rounds);
        if (!adapter.estimate().errors.empty()) show_errors(adapter.estimate(), console);
        console.print(adapter.verdict() + "\n");
        if (!obstacle.empty())
            console.complain(text("error: ", percent(within), " was not reached: ", obstacle));
        console.say("Case: ", (directory.path() / adapted_case).string());
        return obstacle.empty() ? 0 : 1;
    };
    return rerun.carry_out(
        directory, adapt_work(rerun, directory), [] {}, write);
}

}  // namespace ensflow::detail
