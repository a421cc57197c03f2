// Deals the groups of a case to the threads, and writes the results when all have ended.
#pragma once

#include "app/group_run.hpp"

namespace ensflow::detail {

// preflight.cpp finds what would stop a run half way, and throws InputError. The refusal for memory names the
// part of the run that needs most.
void check_memory(const Case& c, const RunInfo& info);
double memory_of_worker(const Case& c, const RunInfo& info);  // in bytes, for the costliest group
void check_tables_reach_end(const Case& c);  // as far in time as the force and the boundary data need them

// coupling.cpp. In Saltelli's design, runs a few members again alone, and warns if a quantity moves by a
// notable share of its spread. Returns nothing for other designs, and for members that are independent
// anyway.
std::string coupling_warning(const RunInfo& info, const Outcome& outcome,
                             const std::function<GroupRecord(int group, int member)>& run_alone);

// stability_run.cpp. Takes the steady flows from the checkpoints, and stores what it finds for the report.
void examine_stability(const RunInfo& info, const Outcome& outcome,
                       const std::function<const Discretization&(const RunMethod&)>& discretization_for,
                       ResultDirectory& directory, Console& console);

class Runner {
  public:
    // Throws InputError if the case cannot be run, or not in this machine's memory.
    Runner(const Case& c, RunInfo& info, Console& console);

    // `state` holds the groups that have a checkpoint, and gains the rest. After an error that ends the run,
    // what there is still gets written, and the error is then passed on.
    void run(ResultDirectory& directory, Resumption& state);

  private:
    // What one thread needs for any group whose method has these options.
    struct Worker {
        Worker(const Case& c, const RunMethod& method)
            : options(method.options),
              discretization(problem_for(method, c.problem), c.solver),
              monitor(discretization) {}
        std::string options;
        int threads = max_threads();  // that its loops were planned for
        Discretization discretization;
        Monitor monitor;
    };

    Worker& worker_for(int thread, const RunMethod& method);
    int threads_for_each(int groups) const;  // of so many that run at once
    int groups_at_once(const std::vector<int>& groups) const;
    void run_groups(ResultDirectory& directory, Resumption& state);
    std::map<int, std::vector<int>> run_round(ResultDirectory& directory, Resumption& state,
                                              std::vector<int> groups);
    std::vector<int> part_from_failed(ResultDirectory& directory, Outcome& outcome,
                                      const std::map<int, std::vector<int>>& to_blame);

    const Case& case_;
    RunInfo& info_;
    Console& console_;
    RunProgress progress_;
    std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace ensflow::detail
