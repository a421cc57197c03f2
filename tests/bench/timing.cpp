#include "bench/timing.hpp"

#include <list>

#include "base/error.hpp"
#include "base/stopwatch.hpp"
#include "support/process.hpp"

namespace ensflow {
namespace {

constexpr const char* mesh_file = "data/reference/offset_cylinders.msh";

std::string case_options(const Workload& work) {
    Words overrides = {"mesh.shape=", "mesh.points=", text("mesh.file=", mesh_file),
                       text("mesh.split=", work.split), text("time.end=0.01*", work.steps)};
    if (work.members != 3) overrides.push_back(text("members.nu=linspace(0.01, 0.03, ", work.members, ")"));
    return " data/cylinders_case1.ini --quiet '" + join(with_set(overrides + work.overrides), "' '") + "'";
}

void finish(Process& process, const std::string& log) {
    if (process.wait() != 0) throw RunError("a run failed: ", read_file(log));
}

bool has_dolfinx() {
    const Scratch scratch;
    static const bool installed =
        Process("/usr/bin/python3 -c 'import dolfinx, meshio'", scratch / "log").wait() == 0;
    return installed;
}

// An OpenBLAS that is older than the CPU falls back to slow kernels unless it is told.
constexpr const char* python =
    "unset OPENBLAS_L2_SIZE; grep -q avx512f /proc/cpuinfo && export OPENBLAS_CORETYPE=SkylakeX; "
    "OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 exec /usr/bin/python3 tests/bench/";

}  // namespace

Words unrelated_initial_data() {
    return {"members.k=uniform(1, 8)",
            "members.l=uniform(1, 8)",
            "members.phase=uniform(0, 100)",
            "initial.stokes_nu=",
            "define.s=(1 - x^2 - y^2)*(1 - exp(-20*((x - 0.5)^2 + y^2 - 0.01)))",
            "initial.u=s*sin(k*y + phase)*cos(l*x)",
            "initial.v=s*cos(k*x + 2*phase)*sin(l*y + phase)"};
}

Timing time_ensflow(const Workload& work, int copies) {
    const Scratch scratch;
    std::list<Process> processes;
    for (int copy = 0; copy < copies; ++copy)
        processes.emplace_back(text("OMP_NUM_THREADS=", work.threads, " exec '", program_path(), "' run",
                                    case_options(work), " --out ", scratch / text(copy)),
                               scratch / "log");
    for (Process& process : processes) finish(process, scratch / "log");

    const std::string summary = read_file(scratch / "0/summary.json");
    const Csv history(scratch / "0/history.csv");
    Timing timing{0,
                  processes.front().peak_bytes(),
                  history(-work.members, "energy"),
                  history(-1, "energy"),
                  number_after(summary, "\"unknowns\": "),
                  number_after(summary, "\"iterations_per_step\": "),
                  number_after(summary, "\"rank_per_step\": ")};
    for (int copy = 0; copy < copies; ++copy)
        timing.seconds = std::max(
            timing.seconds,
            number_after(read_file(scratch / text(copy, "/summary.json")), "\"seconds_per_step\": "));
    for (std::size_t phase = 0; phase < timing.phases.size(); ++phase)
        timing.phases[phase] =
            number_after(summary, text('"', Profile::phase_names[phase], "\": ")) / work.steps;
    return timing;
}

std::optional<Timing> time_peer(const Workload& work) {
    const Scratch scratch;
    const std::string log = scratch / "log";
    if (!has_dolfinx()) return std::nullopt;
    Process saving(text("'", program_path(), "' mesh", case_options(work), " --out ", scratch / "out",
                        " --save ", scratch / "mesh.msh"),
                   log);
    finish(saving, log);
    Process peer(
        text(python, "cylinders_dolfinx.py ", scratch / "mesh.msh", " ", work.members, " ", work.steps), log);
    finish(peer, log);
    const std::string out = read_file(log);
    return Timing{number_after(out, "seconds_per_step "), peer.peak_bytes(),
                  number_after(out, "first_energy "), number_after(out, "last_energy ")};
}

Timing time_whole(const std::string& case_file, int threads, const Words& overrides) {
    const Scratch scratch;
    const Stopwatch watch;
    Process process(
        text("OMP_NUM_THREADS=", threads, " exec '", program_path(), "' run ", case_file, " --out ",
             scratch / "out", " '", join(with_set(overrides) + Words{"--quiet"}, "' '"), "'"),
        scratch / "log");
    finish(process, scratch / "log");
    return {watch.seconds(), process.peak_bytes()};
}

std::optional<Timing> time_projection_peer(const std::string& flow, const std::string& case_file,
                                           double value, double dt, double end) {
    if (!has_dolfinx()) return std::nullopt;
    const Scratch scratch;
    Process saving(text("'", program_path(), "' mesh ", case_file, " --out ", scratch / "out", " --save ",
                        scratch / "mesh.msh"),
                   scratch / "log");
    finish(saving, scratch / "log");
    Process peer(text(python, "projection_dolfinx.py ", flow, " ", scratch / "mesh.msh", " ", value, " ", dt,
                      " ", end),
                 scratch / "log");
    finish(peer, scratch / "log");
    return Timing{number_after(read_file(scratch / "log"), "seconds "), peer.peak_bytes()};
}

}  // namespace ensflow
