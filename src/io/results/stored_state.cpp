// The transfer() functions are the definition of the format. See state_version before changing one.
#include "io/results/stored_state.hpp"

#include "io/results/state_file.hpp"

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
void transfer(A& a, Setting& s) {
    a(s.key, s.value);
}
template <class A>
void transfer(A& a, MemberColumn& c) {
    a(c.name, c.values, c.labels);
}
template <class A>
void transfer(A& a, RunInfo& r) {
    a(r.name, r.settings, r.problem, r.controls, r.mesh.vertices, r.mesh.triangles, r.mesh.boundaries,
      r.unknowns);
    a(r.members.size, r.members.columns, r.groups, r.columns, r.time.dt, r.time.end, r.time.order,
      r.time.adaptive);
    a(r.output.fields_every, r.output.vtu_members, r.output.npy_members, r.shard.index, r.shard.total,
      r.warnings);
}
template <class A>
void transfer(A& a, ErrorSums& e) {
    a(e.l2_max, e.h1_squares, e.p_squares, e.l2_end, e.h1_end, e.p_end);
}
template <class A>
void transfer(A& a, SizeBound& b) {
    a(b.interior, b.boundary);
}
template <class A>
void transfer(A& a, GroupRecord& r) {
    a(r.history.members, r.history.columns, r.history.times, r.history.values, r.errors, r.bounds);
    a(r.profile.seconds, r.profile.loop_seconds, r.profile.steps, r.profile.iterations, r.profile.rank,
      r.profile.factorisations);
}
template <class A>
void transfer(A& a, Flow& f) {
    a(f.u, f.v, f.p);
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
    out.commit();
}

template <class T>
T read_whole(const Path& file, const std::string& kind) {
    T object;
    StateReader(file, kind)(object);
    return object;
}

}  // namespace

void write_run_info(const Path& file, RunInfo info) { write_whole(file, "description of a run", info); }
RunInfo read_run_info(const Path& file) { return read_whole<RunInfo>(file, "description of a run"); }

void write_fingerprint(const Path& file, Fingerprint fingerprint) {
    write_whole(file, "fingerprint", fingerprint);
}
Fingerprint read_fingerprint(const Path& file) { return read_whole<Fingerprint>(file, "fingerprint"); }

std::string frame_sums_name(int frame) { return "state/sums_" + zero_padded(frame, 6) + ".bin"; }
void write_frame_sums(const Path& file, FrameSums sums) { write_whole(file, "sum of fields", sums); }
FrameSums read_frame_sums(const Path& file) { return read_whole<FrameSums>(file, "sum of fields"); }

std::string checkpoint_name(int group) { return "state/checkpoint_" + zero_padded(group + 1, 4) + ".bin"; }

void write_checkpoint(const Path& file, const RunInfo& info, const TimeLoop& loop) {
    const Ensemble& ensemble = loop.ensemble();
    Fingerprint problem = info.problem;
    GroupRecord record = loop.record();
    int levels = std::min(info.time.order, ensemble.levels().size());
    StateWriter out(file, "checkpoint");
    out(problem, record, levels);
    for (int age = levels - 1; age >= 0; --age) {
        double time = ensemble.levels().time(age);
        out(time);
        for (int j = 0; j < ensemble.size(); ++j) {
            Flow flow = ensemble.flow(j, age);
            out(flow);
        }
    }
    out.commit(true);
}

Checkpoint read_checkpoint(const Path& file, const RunInfo& info, int group) {
    StateReader in(file, "checkpoint");
    Fingerprint problem;
    Checkpoint checkpoint;
    int levels = 0;
    in(problem, checkpoint.record, levels);
    if (const std::string changed = differences(problem, info.problem); !changed.empty())
        throw InputError(file.string(), " is from another problem: it differs in ", changed);
    const History& history = checkpoint.record.history;
    const std::size_t members = history.members.size(),
                      nodes = (info.unknowns - info.mesh.vertices.size()) / 2;
    if (history.members != info.groups[group])
        throw InputError(file.string(), " is from another group of members");
    if (levels < 1 || levels > 2 || history.times.empty() || history.columns != count(info.columns) ||
        history.values.size() != history.times.size() * members * history.columns ||
        checkpoint.record.bounds.size() != members)
        throw in.damaged("its parts do not fit together");
    checkpoint.past.assign(levels, {0, std::vector<Flow>(members)});
    for (Snapshot& snapshot : checkpoint.past) {
        in(snapshot.time);
        for (Flow& flow : snapshot.flows) {
            in(flow);
            if (flow.u.size() != nodes || flow.v.size() != nodes || flow.p.size() != nodes)
                throw in.damaged("its fields do not fit the mesh");
        }
    }
    return checkpoint;
}

}  // namespace ensflow
