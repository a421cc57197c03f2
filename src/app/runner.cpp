#include "app/runner.hpp"

#include "app/interruption.hpp"
#include "io/results/tables.hpp"

namespace ensflow::detail {

Runner::Runner(const Case& c, RunInfo& info, Console& console)
    : case_(c), info_(info), console_(console), progress_(info, console), workers_(max_threads()) {
    check_memory(c, info);
    worker_for(0, info.methods[0]);  // so that a mistake in the problem shows before any file is touched
}

Runner::Worker& Runner::worker_for(int thread, const RunMethod& method) {
    std::unique_ptr<Worker>& worker = workers_[thread];
    if (worker &&
        (worker->options != method.options || (max_threads() > 1 && worker->threads != max_threads())))
        worker.reset();
    if (!worker) worker = std::make_unique<Worker>(case_, method);
    return *worker;
}

int Runner::threads_for_each(int groups) const {
    constexpr int tiny_mesh = 500;  // triangles; below this, threads inside a group gain nothing
    if (count(info_.mesh.triangles) < tiny_mesh || (groups > 1 && threads_are_bound())) return 1;
    return max_threads() / groups;
}

// Returns how many groups should run at once, each with its share of the threads. Groups share nothing, so
// many at once scale best, if they keep the threads busy and fit in memory.
int Runner::groups_at_once(const std::vector<int>& groups) const {
    constexpr double usable_share = 0.7;     // of the memory
    constexpr double heap_of_thread = 80e6;  // bytes that each reserves
    constexpr double cost_of_operator = 4;   // in packs of members
    constexpr double serial_share = 0.35;    // of a step, for Amdahl's law
    const int threads = max_threads();
    const double room = usable_share * available_memory() / (memory_of_worker(case_, info_) + heap_of_thread);
    const int most = static_cast<int>(std::clamp<double>(room, 1, std::min(threads, count(groups))));
    const auto duration = [&](int workers) {
        std::vector<double> loads(workers);
        for (const int group : groups)
            *std::ranges::min_element(loads) += cost_of_operator + packs_for(count(info_.groups[group]));
        return std::ranges::max(loads) * (serial_share + (1 - serial_share) / threads_for_each(workers));
    };
    int best = most;
    for (int workers = most - 1; workers > 0; --workers)
        if (duration(workers) < duration(best)) best = workers;
    return best;
}

// Returns the members to blame in the groups that failed.
std::map<int, std::vector<int>> Runner::run_round(ResultDirectory& directory, Resumption& state,
                                                  std::vector<int> groups) {
    const Path history = directory.claim("history.csv");
    write_history(history, info_, state.outcome);
    RunContext run{
        info_, directory, state, progress_, {directory, info_}, {history, false}, extra_columns(info_)};
    if (groups.empty()) return {};
    for (const int g : groups)
        progress_.expect(g, state.going.contains(g) ? state.outcome.records[g].history.times.back() : 0);
    if (max_threads() > 1)
        std::ranges::stable_sort(groups, {}, [&](int g) { return -packs_for(count(info_.groups[g])); });

    const auto job = [&](int thread, int k) {
        if (run.stopping || (Interruption::requested() && k > 0)) return;
        Worker& own = worker_for(thread, info_.method(groups[k]));
        run_one_group(run, own.discretization, own.monitor, groups[k]);
    };
    run.workers = groups_at_once(groups);
    if (const int threads = threads_for_each(run.workers); run.workers > 1 || threads == 1)
        run_jobs(count(groups), run.workers, job, threads);
    else
        for (int k = 0; k < count(groups); ++k) job(0, k);
    run.history.close();
    return run.to_blame;
}

// Where members do not depend on each other, one that fails is tried alone, and the rest without it.
std::vector<int> Runner::part_from_failed(ResultDirectory& directory, Outcome& outcome,
                                          const std::map<int, std::vector<int>>& to_blame) {
    std::vector<int> retired, fresh;
    for (const auto& [group, members] : to_blame) {
        Group rest = info_.groups[group];
        if (rest.size() == 1 || !scheme_of(info_.time_of(group)).independent) continue;
        retired.push_back(group);
        for (const int member : members) {
            std::erase(rest, member);
            fresh.push_back(info_.add_group({member}, info_.method_of_group[group]));
        }
        if (!rest.empty()) fresh.push_back(info_.add_group(rest, info_.method_of_group[group]));
        console_.say("Group ", group + 1,
                     " is run again, with these members each alone: ", member_list(members));
    }
    if (!retired.empty()) retire_groups(directory, info_, outcome, retired);
    return fresh;
}

// Only here is there work to save. Before and after, a signal ends the program at once, and --resume mends
// that.
void Runner::run_groups(ResultDirectory& directory, Resumption& state) {
    const Interruption interruption;
    Outcome& outcome = state.outcome;
    std::vector<int> groups = info_.own_groups();
    std::erase_if(groups, [&](int g) { return outcome.records.contains(g) && !state.going.contains(g); });
    do {
        const std::map<int, std::vector<int>> to_blame = run_round(directory, state, groups);
        if (outcome.status != "done") return;
        groups = part_from_failed(directory, outcome, to_blame);
    } while (!groups.empty());
}

void Runner::run(ResultDirectory& directory, Resumption& state) {
    Outcome& outcome = state.outcome;
    outcome.directory = directory.path();
    std::exception_ptr failure;
    try {
        run_groups(directory, state);
        for (const int g : info_.own_groups()) {
            if (outcome.status != "done" || outcome.failures.contains(g) || outcome.finished(info_, g))
                continue;
            outcome.status = "interrupted";
            outcome.message = text("interrupted before group ", g + 1, ": go on with --resume");
        }
        const auto run_alone = [&](int group, int member) {
            return run_group(worker_for(0, info_.method(group)).discretization, info_.time_of(group),
                             {member});
        };
        if (const std::string warning =
                outcome.status == "done" ? coupling_warning(info_, outcome, run_alone) : "";
            !warning.empty()) {
            console_.warn(info_.warnings.emplace_back(warning));
            write_description(directory, info_);
        }
        const auto discretization_for = [&](const RunMethod& method) -> const Discretization& {
            return worker_for(0, method).discretization;
        };
        if (outcome.status == "done")
            examine_stability(info_, outcome, discretization_for, directory, console_);
        report_failures(info_, outcome);
    } catch (const std::exception& error) {
        outcome.status = "failed";
        outcome.message = error.what();
        failure = std::current_exception();
    }
    workers_.clear();
    try {
        if (outcome.records.size() > 1 || failure)
            write_history(directory.claim("history.csv"), info_, outcome);
        Frames frames(directory, info_);
        write_results(directory, info_, outcome, frames);
    } catch (const RunError& error) {
        if (!failure) throw;
        console_.warn(error.what());  // the first failure is the one to report
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ensflow::detail
