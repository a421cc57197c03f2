#include "app/group_run.hpp"

#include <utility>

#include "app/interruption.hpp"
#include "ensemble/implicit_solve.hpp"
#include "io/results/tables.hpp"

namespace ensflow::detail {
namespace {

class GroupRun {
  public:
    GroupRun(RunContext& run, TimeLoop& loop, int group)
        : run_(run),
          loop_(loop),
          group_(group),
          grid_(loop.settings()),
          synced_steps_(loop.record().history.first_step),
          settled_(loop.profile()) {}

    void append_history() {
        const History& history = loop_.record().history;
        const std::string rows = history_rows(history, history.steps(), run_.extra_columns);
        const std::lock_guard guard(run_.lock);
        run_.history.append(rows);
    }

    void go() {
        for (bool going = write_step(); going;) {
            const Timed whole(loop_.profile().loop_seconds);
            if (!advance()) return;
            if (loop_.done()) break;
            const Timed output(loop_.profile().seconds[Profile::output]);
            going = write_step();
        }
        if (loop_.done() && !saved_) write_step();
    }

    void keep() {
        settle_times();
        const std::lock_guard guard(run_.lock);
        run_.state.outcome.add(run_.info, group_, loop_.record(),
                               [&](int j) { return loop_.ensemble().flow(j); });
    }

  private:
    // Groups that run at once each count only their share of the time since the last call, so that the times
    // of all groups add up to the time that passed.
    void settle_times() {
        Profile& profile = loop_.profile();
        for (int phase = 0; phase < count(profile.seconds); ++phase)
            profile.seconds[phase] =
                std::lerp(settled_.seconds[phase], profile.seconds[phase], 1.0 / run_.workers);
        profile.loop_seconds = std::lerp(settled_.loop_seconds, profile.loop_seconds, 1.0 / run_.workers);
        settled_ = profile;
    }

    bool advance() {
        const int steps = loop_.record().history.steps();
        const double before = loop_.ensemble().time();
        try {
            loop_.advance();
        } catch (const Stopped&) {
            return write_step();
        } catch (const RunError& error) {
            if (loop_.record().history.steps() > steps) append_history();
            fail(error);
            return false;
        }
        saved_ = false;
        const Timed output(loop_.profile().seconds[Profile::output]);
        append_history();
        for (const std::vector<std::string>& warnings = loop_.record().warnings; shown_ < warnings.size();
             ++shown_)
            run_.progress.warn(warnings[shown_]);
        run_.progress.stepped(loop_.record().history, group_, loop_.ensemble().time() - before);
        return true;
    }

    // The frames and the older history that a checkpoint refers to must reach the disk before it does.
    void save(const std::string& name, const std::string& failure) {
        settle_times();
        run_.frames.sync(group_, loop_.ensemble().time());
        if (std::exchange(synced_steps_, loop_.record().history.first_step) <
            loop_.record().history.first_step)
            sync_file(run_.directory.path() / history_name(group_));
        const bool replaces = failure.empty() && run_.directory.has(name);
        write_group_state(run_.directory.claim(name), run_.info, loop_, failure,
                          replaces ? run_.directory.claim(previous_checkpoint_name(group_)) : Path());
        saved_ = true;
    }

    // Returns whether to go on.
    bool write_step() {
        run_.frames.write(loop_.ensemble(), group_);
        spill_history(run_.directory, group_, loop_.record(),
                      std::clamp(16e6 / count(run_.info.groups), 1e3, 32e3));
        const int index = grid_.index_of(loop_.ensemble().time()), every = run_.info.output.checkpoint_every;
        const bool stopping = !loop_.done() && (Interruption::requested() || run_.stopping);
        if (loop_.done() || stopping || (!saved_ && every > 0 && index > 0 && index % every == 0))
            save(checkpoint_name(group_), "");
        if (!stopping) return !loop_.done();
        const std::lock_guard guard(run_.lock);
        run_.state.outcome.status = "interrupted";
        run_.state.outcome.message = text("interrupted at t = ", loop_.ensemble().time(),
                                          ". A checkpoint is saved: go on with --resume");
        return false;
    }

    void fail(const RunError& error) {
        const auto* blow_up = dynamic_cast<const BlowUp*>(&error);
        const auto* unsolved = dynamic_cast<const NotConverged*>(&error);
        if (blow_up == nullptr && !saved_ && loop_.sound()) save(checkpoint_name(group_), "");
        save(failure_name(group_), error.what());
        if (run_.info.groups.size() > 1 && !scheme_of(loop_.settings()).independent)
            run_.progress.warn(text("group ", group_ + 1, " has failed at t = ", loop_.ensemble().time(),
                                    "; the others go on"));
        const std::lock_guard guard(run_.lock);
        run_.state.outcome.failures[group_] = error.what();
        if (blow_up != nullptr) run_.to_blame[group_] = {blow_up->member};
        if (unsolved != nullptr) run_.to_blame[group_] = unsolved->members;
    }

    RunContext& run_;
    TimeLoop& loop_;
    int group_;
    TimeGrid grid_;
    int synced_steps_;
    Profile settled_;
    std::size_t shown_ = 0;  // warnings that have been printed
    bool saved_ = true;      // whether the present state is the initial one, or in a checkpoint
};

}  // namespace

void run_one_group(RunContext& run, Discretization& discretization, Monitor& monitor, int group) {
    std::optional<TimeLoop> loop;
    const auto from = run.state.going.find(group);
    if (from == run.state.going.end()) {
        loop.emplace(discretization, monitor, run.info.time_of(group), run.info.groups[group]);
    } else {
        Checkpoint checkpoint = read_group_state(run.directory.path() / from->second, run.info, group);
        run.progress.say(text("Resuming group ", group + 1, " at t = ", checkpoint.past.back().time));
        loop.emplace(discretization, monitor, run.info.time_of(group), std::move(checkpoint.record),
                     checkpoint.past);
    }
    loop->shorten_for_one = !scheme_of(loop->settings()).independent;
    GroupRun own(run, *loop, group);
    try {
        if (from == run.state.going.end()) own.append_history();
        own.go();
    } catch (const std::exception&) {
        run.stopping = true;
        own.keep();
        throw;
    }
    own.keep();
}

}  // namespace ensflow::detail
