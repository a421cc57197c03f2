// The transfer() functions are the definition of the format. See state_version before changing one.
#include "io/state/stored_state.hpp"

#include "io/state/format_2.hpp"
#include "io/state/history_store.hpp"
#include "io/state/state_file.hpp"

namespace ensflow {

template <class A>
void transfer(A& a, Point& p) {
    a(p.x, p.y);
}
template <class A>
void transfer(A& a, Boundary& b) {
    a(b.name, b.number, b.edges);
}
template <class A>
void transfer(A& a, Arc& arc) {
    a(arc.edge, arc.middle, arc.circular);
}
template <class A>
void transfer(A& a, Setting& s) {
    a(s.key, s.value);
}
template <class A>
void transfer(A& a, MemberColumn& c) {
    a(c.name, c.values, c.labels);
    if (a.format >= 2) a(c.spelling);
}
template <class A>
void transfer(A& a, RunMethod& m) {
    TimeSettings& t = m.time;
    a(t.dt, t.order, t.adaptive, t.min_dt, t.stability_constant, t.scheme, t.parameters, t.steady, t.accuracy,
      m.parts, m.options, m.columns);
}
namespace detail {
template <class A>
void transfer(A& a, LookupTable& t) {
    a(t.name, t.slope_name, t.derivative, t.arguments, t.values, t.outside, t.where);
}
}  // namespace detail
template <class A>
void transfer(A& a, RunInfo& r) {
    a(r.name, r.settings, r.problem, r.controls, r.mesh.vertices, r.mesh.triangles, r.mesh.boundaries,
      r.unknowns);
    a(r.members.size, r.members.columns, r.groups, r.columns, r.time.dt, r.time.end, r.time.order,
      r.time.adaptive);
    a(r.output.fields_every, r.output.vtu_members, r.output.npy_members, r.shard.index, r.shard.total,
      r.warnings);
    if (a.format >= 3) a(r.tables, r.scalars);
    if (a.format >= 2)
        return a(r.mesh.arcs, r.mesh.curved, r.time.scheme, r.time.steady, r.methods, r.method_of_group);
    r.problem.insert(r.problem.end(), {{"time.scheme", "ensemble"}, {"time.steady", "0"}, {"[scheme]", ""}});
    r.methods = {{r.time, detail::method_parts(r.problem), ""}};
    r.method_of_group.assign(r.groups.size(), 0);
}
template <class A>
void transfer(A& a, ErrorSums& e) {
    a(e.l2_max, e.h1_squares, e.p_squares, e.l2_end, e.h1_end, e.p_end);
    if (a.format >= 3) a(e.scalars);
}
template <class A>
void transfer(A& a, SizeBound& b) {
    a(b.interior, b.boundary);
}
namespace detail {
template <class A>
void transfer(A& a, Watch::Spell& s) {
    a(s.steps, s.start);
}
template <class A>
void transfer(A& a, Watch::Doubt& d) {
    a(d.steps, d.warned);
}
template <class A>
void transfer(A& a, Watch::Range& r) {
    Watch::Doubt unused;  // the format has room for what Watch::doubts holds
    a(r.low, r.high, unused.steps, unused.warned, unused.warned);
}
template <class A>
void transfer(A& a, Watch::Past& p) {
    a(p.rate, p.size);
}
template <class A>
void transfer(A& a, Watch& w) {
    a(w.last_changes, w.zigzags, w.doubts, w.inaccurate_steps);
    for (const char* doubt : {zigzag_doubt, flux_doubt, inlet_doubt, quick_data_doubt}) {
        bool warned = w.has_warned_of(doubt);
        a(warned);
        if (warned) w.doubts[doubt].warned = true;
    }
    a(w.pasts, w.ranges);
}
}  // namespace detail
template <class A>
void transfer(A& a, GroupRecord& r) {
    a(r.history.members, r.history.columns, r.history.times, r.history.values, r.errors, r.bounds);
    a(r.profile.seconds, r.profile.loop_seconds, r.profile.steps, r.profile.iterations, r.profile.rank,
      r.profile.factorisations);
    if (a.format >= 2)
        a(r.history.extra_names, r.history.extras, r.history.first_step, r.stored_crc, r.profile.escalations,
          r.warnings, r.kept);
    if (a.format >= 3) a(r.watch);
    if (a.format == 2) r.watch = detail::take_watch_of_format_2(r.kept);
}
template <class A>
void transfer(A& a, Flow& f) {
    a(f.u, f.v, f.p);
    if (a.format >= 3) a(f.scalars);
}
template <class A>
void transfer(A& a, FrameSums& s) {
    a(s.time, s.groups, s.moments.weight, s.moments.origin, s.moments.first, s.moments.second);
}

namespace {

template <class T>
void write_whole(const Path& file, const std::string& kind, T& object) {
    StateWriter out(file, kind);
    out(object);
    out.commit(true);
}

template <class T>
T read_whole(const Path& file, const std::string& kind) {
    T object;
    StateReader(file, kind)(object);
    return object;
}

}  // namespace

void write_run_info(const Path& file, RunInfo info) { write_whole(file, "description of a run", info); }
RunInfo read_run_info(const Path& file) {
    RunInfo info = read_whole<RunInfo>(file, "description of a run");
    for (const Setting& part : info.problem)  // the grid is stored only as a part of the fingerprint
        if (part.key == "output.grid")
            std::istringstream(part.value) >> info.output.grid[0] >> info.output.grid[1];
    return info;
}

void write_fingerprint(const Path& file, Fingerprint fingerprint) {
    write_whole(file, "fingerprint", fingerprint);
}
Fingerprint read_fingerprint(const Path& file) { return read_whole<Fingerprint>(file, "fingerprint"); }

std::string frame_sums_name(int frame) { return "state/sums_" + zero_padded(frame, 6) + ".bin"; }
void write_frame_sums(const Path& file, FrameSums sums) { write_whole(file, "sum of fields", sums); }
FrameSums read_frame_sums(const Path& file) { return read_whole<FrameSums>(file, "sum of fields"); }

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
                std::any_of(flow.scalars.begin(), flow.scalars.end(),
                            [&](const auto& own) { return own.size() != nodes; }))
                throw in.damaged("its fields do not fit the mesh");
        }
    }
    return checkpoint;
}

}  // namespace ensflow
