#include "app/runner.hpp"

#include "app/interruption.hpp"
#include "io/results/tables.hpp"

namespace ensflow {

Runner::Runner(Discretization& discretization, const RunInfo& info, ResultDirectory& directory,
               Outcome& outcome, Console& console)
    : discretization_(discretization),
      info_(info),
      directory_(directory),
      outcome_(outcome),
      console_(console),
      monitor_(discretization),
      frames_(directory, info),
      grid_(info.time) {}

double Runner::share_done(int group, double time) const {
    const int before = group / info_.shard.total,
              own = (count(info_.groups) - info_.shard.index) / info_.shard.total + 1;
    return (before + time / info_.time.end) / own;
}

void Runner::show_progress(const History& history, int group) {
    const double share = share_done(group, history.times.back());
    if (!console_.progress_due(share)) return;
    const auto range = [&](History::Column column) {
        std::vector<double> values(history.members.size());
        for (int j = 0; j < count(values); ++j) values[j] = history.row(history.steps(), j)[column];
        return Vector{*std::min_element(values.begin(), values.end()),
                      *std::max_element(values.begin(), values.end())};
    };
    console_.progress(
        share,
        text(info_.groups.size() > 1 ? text("group ", group + 1, "/", info_.groups.size(), "  ") : "",
             "step ", history.steps(), info_.time.adaptive ? "" : text("/", grid_.intervals()), "  t = ",
             significant(history.times.back(), 5), "  energy ", significant(range(History::energy).x, 4),
             " to ", significant(range(History::energy).y, 4), "  iterations ", range(History::iterations).y,
             "  time left ", duration_text(watch_.seconds() * (1 - share) / (share - share_at_start_))));
}

// The fields go before the checkpoint: a resumed run writes only what comes after it.
void Runner::write_step(const TimeLoop& loop, int group) {
    frames_.write(loop.ensemble(), group);
    const int index = grid_.index_of(loop.ensemble().time()), every = info_.output.checkpoint_every;
    const bool stopping = Interruption::requested() && !loop.done();
    if (loop.done() || stopping || (every > 0 && index > 0 && index % every == 0))
        write_checkpoint(directory_.claim(checkpoint_name(group)), info_, loop);
    if (!stopping) return;
    outcome_.status = "interrupted";
    outcome_.message =
        text("interrupted at t = ", loop.ensemble().time(), ". A checkpoint is saved: go on with --resume");
}

void Runner::advance(TimeLoop& loop, int group) {
    const History& history = loop.record().history;
    while (!loop.done() && outcome_.status == "done") {
        const Timed whole(loop.profile().loop_seconds);
        loop.advance();
        const Timed output(loop.profile().seconds[Profile::output]);
        history_->append(history_rows(history, history.steps()));
        if (!loop.done()) write_step(loop, group);
        show_progress(history, group);
    }
    if (loop.done()) write_step(loop, group);
}

void Runner::run_group(int group) {
    std::optional<TimeLoop> loop;
    if (!outcome_.records.contains(group)) {
        loop.emplace(discretization_, monitor_, info_.time, info_.groups[group]);
        history_->append(history_rows(loop->record().history, 0));
    } else if (!grid_.reached_end(outcome_.records[group].history.times.back())) {
        Checkpoint checkpoint = read_checkpoint(directory_.path() / checkpoint_name(group), info_, group);
        console_.say("Resuming group ", group + 1, " at t = ", checkpoint.past.back().time);
        loop.emplace(discretization_, monitor_, info_.time, std::move(checkpoint.record), checkpoint.past);
    } else {
        return;
    }
    if (share_at_start_ < 0) share_at_start_ = share_done(group, loop->ensemble().time());
    const auto keep = [&] {
        outcome_.add(info_, group, loop->record(), [&](int j) { return loop->ensemble().flow(j); });
    };
    try {
        write_step(*loop, group);
        advance(*loop, group);
    } catch (const std::exception&) {
        keep();
        throw;
    }
    keep();
}

void Runner::run() {
    const Path history_file = directory_.claim("history.csv");
    write_history(history_file, info_, outcome_);
    history_.emplace(history_file, false);
    std::exception_ptr failure;
    try {
        for (int g = 0; g < count(info_.groups) && outcome_.status == "done"; ++g)
            if (info_.shard.has(g)) run_group(g);
        history_->close();
    } catch (const std::exception& error) {
        outcome_.status = "failed";
        outcome_.message = error.what();
        failure = std::current_exception();
    }
    try {
        if (outcome_.records.size() > 1 || failure) write_history(history_file, info_, outcome_);
        finish_results(directory_, info_, outcome_, frames_);
    } catch (const RunError& error) {
        if (!failure) throw;
        console_.warn(error.what());  // the first failure is the one to report
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ensflow
