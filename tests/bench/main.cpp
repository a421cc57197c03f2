// Usage: bench [quick | all | plots | ratios | flows | threads | scaling | kernels]. plots/README.md has the
// method.
#include <iostream>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "bench/timing.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow {
namespace {

constexpr int repeats = 3;

std::string ms(double seconds) {
    return seconds < 0.1 ? significant(1e3 * seconds, 3) : decimals(1e3 * seconds, 0);
}
std::string megabytes(const Timing& timing) { return decimals(timing.peak_bytes / 1e6, 0); }
void show(const std::string& title, const TextTable& table) {
    std::cout << '\n' << title << '\n' << aligned(table) << std::flush;
}

void keep_faster(std::optional<Timing>& best, const std::optional<Timing>& other) {
    if (other && (!best || other->seconds < best->seconds)) best = other;
}

Timing fastest(const Workload& work, int copies = 1) {
    std::optional<Timing> best;
    for (int repeat = 0; repeat < repeats; ++repeat) keep_faster(best, time_ensflow(work, copies));
    return best.value_or(Timing{});
}

// The two sides take turns, ours first and last, and the fastest run of each counts.
void ratios(bool all) {
    struct Row {
        std::string name;
        Workload work;
        int target;
    };
    std::vector<Row> rows = {{"J = 3", {3}, 7}, {"J = 64", {64}, 10}};
    if (all)
        rows.insert(rows.end(), {{"J = 64, full rank", {.overrides = unrelated_initial_data()}, 4},
                                 {"J = 1024", {1024, 20}, 16},
                                 {"J = 64, split in 9", {64, 20, 3}, 9}});
    TextTable against = {{"", "ms a step", "MB", "peer's ms", "peer's MB", "ratio", "target",
                          "energies differ by"}},
              phases = {{"", "iterations", "rank"}};
    phases[0].insert(phases[0].end(), Profile::phase_names.begin(), Profile::phase_names.end());
    for (const auto& [name, work, target] : rows) {
        std::cout << "Timing " << name << "...\n" << std::flush;
        std::optional<Timing> best, peer;
        for (int repeat = 0; repeat < repeats; ++repeat) {
            keep_faster(best, time_ensflow(work));
            if (repeat < repeats - 1) keep_faster(peer, time_peer(work));
        }
        const Timing ours = best.value_or(Timing{});
        phases.push_back({name, decimals(ours.iterations, 1), decimals(ours.rank, 1)});
        for (const double seconds : ours.phases) phases.back().push_back(decimals(1e3 * seconds, 2));
        against.push_back({name, ms(ours.seconds), megabytes(ours)});
        if (!peer) continue;
        const double gap = std::max(std::abs(ours.first_energy / peer->first_energy - 1),
                                    std::abs(ours.last_energy / peer->last_energy - 1));
        if (work.overrides.empty() && !(gap < 1e-6))
            throw RunError(name, ": the energies differ from the peer's by ", gap);
        against.back().insert(against.back().end(),
                              {ms(peer->seconds), megabytes(*peer), decimals(peer->seconds / ours.seconds, 1),
                               text(target), work.overrides.empty() ? scientific(gap, 0) : "-"});
    }
    show("Milliseconds a step by phase, on one thread", phases);
    show(against[1].size() > 3
             ? "Beside DOLFINx with MUMPS"
             : "DOLFINx is not installed (Debian: python3-dolfinx python3-meshio libopenblas0-pthread)",
         against);
}

// The peer needs a shorter step than ours to be as accurate. It runs one member at a time, so two of them
// stand for all. The sides take turns, and the faster of our runs counts.
void whole_flows(bool all) {
    struct Row {
        std::string name, flow, case_file;
        Words overrides;
        int members;
        std::array<double, 2> values;
        double dt, end;
    };
    const std::string pinball = "data/reference/pinball.ini";
    std::vector<Row> rows = {{"pinball, one member",
                              "pinball",
                              pinball,
                              {"members.count=1", "members.spin=1.1"},
                              1,
                              {1.1, 1.1},
                              0.0625,
                              50},
                             {"pinball, 16 members", "pinball", pinball, {}, 16, {-0.7, 1.1}, 0.0625, 50},
                             {"wake, straight triangles",
                              "wake",
                              "data/reference/wake.ini",
                              {},
                              32,
                              {0.0008, 0.00125},
                              0.0025,
                              8}};
    if (all)
        rows.push_back(
            {"wake, right to 1%", "wake", "data/wake_sweep.ini", {}, 32, {0.0008, 0.00125}, 0.0025, 8});
    TextTable table = {{"", "seconds", "MB", "peer's seconds", "ratio"}};
    for (const Row& row : rows) {
        std::cout << "Timing " << row.name << "...\n" << std::flush;
        std::optional<Timing> best;
        double peer = 0;
        for (const double value : row.values) {
            keep_faster(best, time_whole(row.case_file, 1, row.overrides));
            peer += row.members / 2.0 *
                    time_projection_peer(row.flow, row.case_file, value, row.dt, row.end)
                        .value_or(Timing{})
                        .seconds;
        }
        const Timing ours = best.value_or(Timing{});
        table.push_back({row.name, decimals(ours.seconds, 1), megabytes(ours)});
        if (peer > 0)
            table.back().insert(table.back().end(), {decimals(peer, 0), decimals(peer / ours.seconds, 1)});
    }
    show("Whole runs on one thread, beside a projection method in DOLFINx", table);
}

void threads_and_groups() {
    TextTable table = {{"", "ms", "against", "ratio"}};
    const auto add = [&](const char* name, const Timing& timing, const Timing& base) {
        table.push_back(
            {name, ms(timing.seconds), ms(base.seconds), decimals(base.seconds / timing.seconds, 2)});
    };
    std::optional<Timing> best_of_one, best_of_two;
    for (int repeat = 0; repeat < 2 * repeats; ++repeat) {
        keep_faster(best_of_one, time_ensflow({}));
        keep_faster(best_of_two, time_ensflow({.threads = 2}));
    }
    const Timing one = best_of_one.value_or(Timing{}), two = best_of_two.value_or(Timing{});
    add("J = 64: two threads, against one", two, one);
    add("J = 1: two threads, against one", fastest({.members = 1, .threads = 2}), fastest({1}));
    add("J = 64: two such runs at once, against one", fastest({.threads = 2}, 2), two);
    add("J = 64: against groups = each", one, time_ensflow({.overrides = {"solver.groups=each"}}));
    const Words short_pinball = {"time.end=10"};
    add("pinball, whole process: 16 members, against groups = each",
        time_whole("data/reference/pinball.ini", 1, short_pinball),
        time_whole("data/reference/pinball.ini", 1, short_pinball + Words{"solver.groups=each"}));
    const Words four_groups = {"members.nu=linspace(0.01, 0.03, 64)", "time.end=1", "solver.groups=4"};
    best_of_one = best_of_two = std::nullopt;
    for (int repeat = 0; repeat < repeats; ++repeat) {
        keep_faster(best_of_one, time_whole("data/cylinders_case1.ini", 1, four_groups));
        keep_faster(best_of_two, time_whole("data/cylinders_case1.ini", 2, four_groups));
    }
    add("four groups of 16, whole process: two threads, against one", best_of_two.value_or(Timing{}),
        best_of_one.value_or(Timing{}));
    show("Threads and groups", table);
}

void scaling(bool draw) {
    Chart by_members{"18,512 unknowns, one thread", "members J", "ms a step for each member", true, true};
    by_members.curves = {{"ensflow", {}, 0, Curve::Style::marked},
                         {"DOLFINx, MUMPS", {}, 1, Curve::Style::marked}};
    Chart by_unknowns{"J = 8, one thread", "unknowns", "ms a step", true, true, by_members.curves};
    by_unknowns.curves.push_back({"ensflow, block", {}, 2, Curve::Style::marked});
    for (const int members : {1, 4, 16, 64, 256, 1024}) {
        const Workload work{members, members > 64 ? 20 : 100};
        by_members.curves[0].points.push_back({1.0 * members, 1e3 * time_ensflow(work).seconds / members});
        if (const std::optional<Timing> peer = time_peer(work))
            by_members.curves[1].points.push_back({1.0 * members, 1e3 * peer->seconds / members});
    }
    TextTable table = {{"unknowns", "lu: ms a step", "MB", "block: ms a step", "MB", "iterations"}};
    for (const int split : {1, 2, 4, 8}) {
        const Timing lu = time_ensflow({8, 20, split}),
                     block = time_ensflow({8, 3, split, 1, {"solver.preconditioner=block"}});
        by_unknowns.curves[0].points.push_back({lu.unknowns, 1e3 * lu.seconds});
        by_unknowns.curves[2].points.push_back({lu.unknowns, 1e3 * block.seconds});
        if (const std::optional<Timing> peer = split < 8 ? time_peer({8, 6, split}) : std::nullopt)
            by_unknowns.curves[1].points.push_back({lu.unknowns, 1e3 * peer->seconds});
        table.push_back({decimals(lu.unknowns, 0), ms(lu.seconds), megabytes(lu), ms(block.seconds),
                         megabytes(block), decimals(block.iterations, 0)});
    }
    show("Refinement at J = 8", table);
    if (!draw) return;
    write_file("plots/cost_per_member.svg", svg(by_members));
    write_file("plots/cost_by_unknowns.svg", svg(by_unknowns));
}

}  // namespace
}  // namespace ensflow

int main(int argc, char** argv) {
    using namespace ensflow;
    try {
        const std::string what = argc > 1 ? argv[1] : "quick";
        const Words known = {"quick", "all",     "plots",   "ratios", "flows",
                             "wake",  "threads", "scaling", "kernels"};
        if (std::count(known.begin(), known.end(), what) == 0)
            throw InputError("ROWS is one of ", join(known));
        if (what == "quick" || what == "all" || what == "ratios") ratios(what != "quick");
        if (what == "quick" || what == "all" || what == "flows" || what == "wake")
            whole_flows(what != "quick");
        if (what == "all" || what == "threads") threads_and_groups();
        if (what == "all" || what == "kernels") report_kernels();
        if (what == "all" || what == "scaling" || what == "plots") scaling(what == "plots");
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}
