// The transfer() functions are the definition of the format. See state_version before changing one.
#include "io/state/stored_state.hpp"

#include "io/state/older_formats.hpp"
#include "io/state/state_file.hpp"

namespace ensflow {

void transfer(auto& a, Point& p) { a(p.x, p.y); }
void transfer(auto& a, Boundary& b) { a(b.name, b.number, b.edges); }
void transfer(auto& a, Arc& arc) { a(arc.edge, arc.middle, arc.circular); }
void transfer(auto& a, Setting& s) { a(s.key, s.value); }
void transfer(auto& a, MemberColumn& c) {
    a(c.name, c.values, c.labels);
    if (a.format >= 2) a(c.spelling);
}
void transfer(auto& a, RunMethod& m) {
    TimeSettings& t = m.time;
    a(t.dt, t.order, t.adaptive, t.min_dt, t.stability_constant, t.scheme, t.parameters, t.steady, t.accuracy,
      m.parts, m.options, m.columns);
    if (a.format >= 4) a(m.backflow, m.along_normal);
}
namespace detail {
void transfer(auto& a, LookupTable& t) {
    a(t.name, t.slope_name, t.derivative, t.arguments, t.values, t.outside, t.where);
}
void transfer(auto& a, HistoryColumn& c) { a(c.name, c.kind, c.boundary); }
}  // namespace detail
void transfer(auto& a, RunInfo& r) {
    a(r.name, r.settings, r.problem, r.controls, r.mesh.vertices, r.mesh.triangles, r.mesh.boundaries,
      r.unknowns);
    a(r.members.size, r.members.columns, r.groups, r.columns, r.time.dt, r.time.end, r.time.order,
      r.time.adaptive);
    a(r.output.fields_every, r.output.vtu_members, r.output.npy_members, r.shard.index, r.shard.total,
      r.warnings);
    if (a.format >= 3) a(r.tables, r.scalars);
    if (a.format >= 2)
        a(r.mesh.arcs, r.mesh.curved, r.time.scheme, r.time.steady, r.methods, r.method_of_group);
    if (a.format >= 4) return a(r.output.grid, r.sites, r.tolerance);
    detail::complete_description(r, a.format);
}
void transfer(auto& a, ErrorSums& e) {
    a(e.l2_max, e.h1_squares, e.p_squares, e.l2_end, e.h1_end, e.p_end);
    if (a.format >= 3) a(e.scalars);
}
void transfer(auto& a, SizeBound& b) { a(b.interior, b.boundary); }
namespace detail {
void transfer(auto& a, Watch::Spell& s) { a(s.steps, s.start); }
void transfer(auto& a, Watch::Doubt& d) { a(d.steps, d.warned); }
void transfer(auto& a, Watch::Range& r) {
    Watch::Doubt unused;  // the format has room for what Watch::doubts holds
    a(r.low, r.high, unused.steps, unused.warned, unused.warned);
}
void transfer(auto& a, Watch::Past& p) { a(p.rate, p.size); }
void transfer(auto& a, Watch& w) {
    a(w.last_changes, w.zigzags, w.doubts, w.inaccurate_steps);
    for (const char* doubt : {zigzag_doubt, flux_doubt, inlet_doubt, quick_data_doubt}) {
        bool warned = w.has_warned_of(doubt);
        a(warned);
        if (warned) w.doubts[doubt].warned = true;
    }
    a(w.pasts, w.ranges);
    if (a.format >= 4) a(w.followed);
}
}  // namespace detail
void transfer(auto& a, GroupRecord& r) {
    a(r.history.members, r.history.columns, r.history.times, r.history.values, r.errors, r.bounds);
    a(r.profile.seconds, r.profile.loop_seconds, r.profile.steps, r.profile.iterations, r.profile.rank,
      r.profile.factorisations);
    if (a.format >= 2)
        a(r.history.extra_names, r.history.extras, r.history.first_step, r.stored_crc, r.profile.escalations,
          r.warnings, r.kept);
    if (a.format >= 3) a(r.watch);
    if (a.format == 2) r.watch = detail::take_watch_of_format_2(r.kept);
}
void transfer(auto& a, Flow& f) {
    a(f.u, f.v, f.p);
    if (a.format >= 3) a(f.scalars);
}
void transfer(auto& a, FrameSums& s) {
    a(s.time, s.groups, s.moments.weight, s.moments.origin, s.moments.first, s.moments.second);
}

void write_run_info(const Path& file, RunInfo info) {
    detail::write_state(file, "description of a run", info);
}
RunInfo read_run_info(const Path& file) { return detail::read_state<RunInfo>(file, "description of a run"); }

void write_fingerprint(const Path& file, Fingerprint fingerprint) {
    detail::write_state(file, "fingerprint", fingerprint);
}
Fingerprint read_fingerprint(const Path& file) {
    return detail::read_state<Fingerprint>(file, "fingerprint");
}

std::string frame_sums_name(int frame) { return "state/sums_" + zero_padded(frame, 6) + ".bin"; }
void write_frame_sums(const Path& file, FrameSums sums) { detail::write_state(file, "sum of fields", sums); }
FrameSums read_frame_sums(const Path& file) { return detail::read_state<FrameSums>(file, "sum of fields"); }

std::string checkpoint_name(int group) { return "state/checkpoint_" + zero_padded(group + 1, 4) + ".bin"; }

std::string detail::previous_checkpoint_name(int group) {
    return "state/previous_" + zero_padded(group + 1, 4) + ".bin";
}
std::string detail::failure_name(int group) { return "state/failure_" + zero_padded(group + 1, 4) + ".bin"; }

void detail::write_group_state(const Path& file, const RunInfo& info, const TimeLoop& loop,
                               const std::string& failure, const Path& previous) {
    const Ensemble& ensemble = loop.ensemble();
    Fingerprint problem = info.problem;
    GroupRecord record = loop.record();
    record.kept = ensemble.method.kept;
    const TimeSettings& settings = loop.settings();
    const bool all = accuracy_of(settings) > 0 || scheme_of(settings).levels > 0;
    int levels = settings.steady || !failure.empty()
                     ? 1
                     : std::min(all ? TimeLevels::max_depth : settings.order, ensemble.levels().size());
    std::string cause = failure;
    StateWriter out(file, "checkpoint");
    out(problem, record, levels, cause);
    for (int age = levels - 1; age >= 0; --age) {
        double time = ensemble.levels().time(age);
        out(time);
        for (int j = 0; j < ensemble.size(); ++j) {
            Flow flow = ensemble.flow(j, age);
            out(flow);
        }
    }
    // On a file system without hard links, no previous checkpoint is kept.
    if (std::error_code no_links; !previous.empty()) {
        std::filesystem::remove(previous, no_links);
        std::filesystem::create_hard_link(file, previous, no_links);
    }
    out.commit(true);
}

Checkpoint detail::read_group_state(const Path& file, const RunInfo& info, int group) {
    StateReader in(file, "checkpoint");
    Fingerprint problem;
    Checkpoint checkpoint;
    int levels = 0;
    in(problem, checkpoint.record, levels);
    if (in.format >= 2) in(checkpoint.failure);
    if (const std::string changed = differences(with_extended_tables(problem, info.problem), info.problem);
        !changed.empty())
        throw InputError(file.string(), " is from another problem: it differs in ", changed);
    const History& history = checkpoint.record.history;
    const std::size_t members = history.members.size(),
                      nodes = (info.unknowns - info.mesh.vertices.size()) / 2;
    if (history.members != info.groups.at(group))
        throw InputError(file.string(), " is from another group of members");
    if (levels < 1 || levels > TimeLevels::max_depth || history.first_step < 0 ||
        history.first_step > 2'000'000'000 ||
        history.extras.size() != history.times.size() * members * history.extra_names.size() ||
        history.times.empty() || history.columns != count(info.columns) ||
        history.values.size() != history.times.size() * members * history.columns ||
        checkpoint.record.bounds.size() != members)
        throw in.damaged("its parts do not fit together");
    checkpoint.past.assign(levels, {0, std::vector<Flow>(members)});
    for (Snapshot& snapshot : checkpoint.past) {
        in(snapshot.time);
        for (Flow& flow : snapshot.flows) {
            in(flow);
            if (flow.u.size() != nodes || flow.v.size() != nodes || flow.p.size() != nodes ||
                flow.scalars.size() != info.scalars.size() ||
                std::ranges::any_of(flow.scalars, [&](const auto& own) { return own.size() != nodes; }))
                throw in.damaged("its fields do not fit the mesh");
        }
    }
    return checkpoint;
}

}  // namespace ensflow
