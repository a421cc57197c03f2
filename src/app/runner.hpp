// Takes the groups of a case to the end, one after another, and writes their results as they come.
#pragma once

#include "app/console.hpp"
#include "io/results/results.hpp"

namespace ensflow {

class Runner {
  public:
    // `outcome` holds the groups that have a checkpoint, and gains the rest.
    Runner(Discretization& discretization, const RunInfo& info, ResultDirectory& directory, Outcome& outcome,
           Console& console);

    // After a failure or an interruption, what there is still gets written. A failure is then passed on.
    void run();

  private:
    void run_group(int group);
    void advance(TimeLoop& loop, int group);
    void write_step(const TimeLoop& loop, int group);
    void show_progress(const History& history, int group);
    double share_done(int group, double time) const;

    Discretization& discretization_;
    const RunInfo& info_;
    ResultDirectory& directory_;
    Outcome& outcome_;
    Console& console_;
    Monitor monitor_;
    Frames frames_;
    TimeGrid grid_;
    std::optional<OutputFile> history_;
    Stopwatch watch_;
    double share_at_start_ = -1;
};

}  // namespace ensflow
