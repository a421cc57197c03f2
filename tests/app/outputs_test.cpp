// The declarations of the outputs, and the typed parts of a stored run.
#include "app/file_work.hpp"
#include "compat/study_files.hpp"
#include "io/results/results.hpp"
#include "io/state/older_formats.hpp"

namespace ensflow {

TEST_CASE("each file of a run is declared by one output, and each declared file can be had") {
    const Desk desk;
    const Words all =
        with_set({"output.grid=2, 2", "output.npy_members=1", "output.surfaces=top", "line a.from=(0, 0)",
                  "line a.to=(1, 1)", "exact.u=0", "exact.v=0", "output.checkpoint_every=1"});
    run_ok(desk.file, desk.scratch / "marched", all);
    run_ok(desk.file, desk.scratch / "steady",
           with_set({"time.steady=true", "modes.count=1", "initial.from=marched"}));
    std::set<std::string> unused;
    for (const std::string out : {"marched", "steady"}) {
        const ResultDirectory directory(desk.scratch / out);
        std::map<std::string, int> declarations = {{run_info_name, 1}};
        std::set<std::string> absent;
        for (const detail::Output& output : detail::outputs()) {
            for (const detail::Names* names : {&output.growing, &output.closing, &output.shown}) {
                for (const std::string& name : *names) {
                    for (const std::string& file : directory.listed(name)) ++declarations[file];
                    if (!directory.has(name) && (out == "marched" || unused.contains(name)))
                        absent.insert(name);
                }
            }
        }
        unused = absent;
        for (const auto& file : desk.contents(out)) CHECK_MESSAGE(declarations[file.first] == 1, file.first);
    }
    // These need Saltelli's design, a failure, a long history, and format 1.
    CHECK(join({unused.begin(), unused.end()}) ==
          "sensitivity.csv, state/failure_#.bin, state/history_#.bin, state/sums_#.bin");
}

TEST_CASE("what older formats kept as text is read as what a new run stores") {
    const Scratch scratch;
    const Case c = read_case(fault("backflow.ini"),
                             {"boundary out.backflow=true", "boundary out.tangential=0", "output.grid=3, 2",
                              "output.probes=(0.1, 0.1)", "solver.tolerance=1e-9"});
    write_run_info(scratch / "run.bin", describe_run(c, {}));
    const RunInfo stored = read_run_info(scratch / "run.bin");
    RunInfo older = stored;
    older.sites = {};
    older.tolerance = 0;
    older.output.grid = {};
    older.methods[0].backflow = older.methods[0].along_normal = {};
    detail::complete_description(older, 3);
    for (const RunInfo& info : {stored, older}) {
        CHECK(join(info.methods[0].backflow) == "out");
        CHECK(join(info.methods[0].along_normal) == "out");
        CHECK(info.output.grid == std::array{3, 2});
        CHECK(info.tolerance == 1e-9);
        using enum detail::HistoryColumn::Kind;
        std::vector<detail::HistoryColumn::Kind> kinds;
        for (int k = History::fixed_columns; k < count(info.sites); ++k) kinds.push_back(info.sites[k].kind);
        CHECK((kinds == std::vector{force, force, velocity, velocity, pressure}));
    }
}

TEST_CASE("a program's own study follows the rule for files") {
    const Scratch scratch;
    ResultDirectory directory(scratch / "out");
    const auto write = [&](const std::string& size, bool overwrite) {
        StudyFiles(directory, "mine", {{"size", size}}, {".txt"}, overwrite).write({size});
        return read_file(scratch / "out/mine.txt");
    };
    CHECK(write("1", false) == "1");
    CHECK(write("1", false) == "1");
    CHECK_SAYS(refusal([&] { write("2", false); }), "differs in size");
    CHECK(write("2", true) == "2");
}

}  // namespace ensflow
