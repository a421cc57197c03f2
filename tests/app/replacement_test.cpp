// The rule for files, in the cases that once lost work.
#include "app/file_work.hpp"

namespace ensflow {
namespace {

Words steadily() { return with_set({"time.steady=true"}); }
Words briefly() { return {"--levels", "2", "--rounds", "1", "--within", "0.5", "--set", "mesh.cells=4"}; }

void must_succeed(const Words& words) {
    const Reply reply = command(words);
    REQUIRE_MESSAGE(reply.status == 0, reply.errors);
}

// The command is refused for this cause, and leaves the folder as it was.
void check_spared(const Desk& desk, const std::string& folder, const Words& words, const std::string& cause) {
    const FileContents before = desk.contents(folder);
    const Reply reply = command(words);
    CHECK(reply.status == 2);
    CHECK_SAYS(reply.errors, cause);
    CHECK((desk.contents(folder) == before));
}

Words merge_of_shards(const Desk& desk, const Words& options) {
    for (const std::string shard : {"1", "2"})
        must_succeed(desk.on_case("run", shard, options + Words{"--shard", shard + "/2"}));
    return {"merge", desk.scratch / "1", desk.scratch / "2", "--out", desk.scratch / "all"};
}

}  // namespace

TEST_CASE("a second adapt spares other options, an edited case, later errors and a run on its mesh") {
    const Desk desk;
    const Words adapt = desk.on_case("adapt", "fine", steadily() + briefly());
    const std::string adapted = desk.scratch / "fine/case.ini", fine = desk.scratch / "fine";
    must_succeed(adapt);
    must_succeed(adapt);
    check_spared(desk, "fine", adapt + Words{"--within", "0.4"}, "differs in --within");
    const std::string written = read_file(adapted);
    write_file(adapted, written + "# mine\n");
    check_spared(desk, "fine", adapt, "case.ini has been changed");
    write_file(adapted, written);
    must_succeed({"errors", adapted, "--out", fine, "--members", "1", "--levels", "2", "--overwrite"});
    check_spared(desk, "fine", adapt, "differs in quantity_errors.csv");
    must_succeed(adapt + Words{"--overwrite"});
    run_ok(adapted, fine);
    check_spared(desk, "fine", adapt, "a run that needs the present mesh");

    // In place, with a write that fails.
    const FileContents before = desk.contents("fine");
    const rlim_t room_for_list = std::filesystem::file_size(fine + "/.ensflow-files") + 300;
    const Reply failed = Desk::limited(
        {"adapt", adapted, "--out", fine, "--overwrite", "--set", "mesh.split=4"}, room_for_list);
    CHECK_SAYS(failed.errors, "cannot write " + fine + "/mesh.msh");
    CHECK((desk.contents("fine") == before));
}

TEST_CASE("the state that a run starts from counts among what it is made from") {
    const Desk desk;
    const Words dye = with_set({"scalar dye.diffusivity=1"}), from = dye + with_set({"initial.from=spin"});
    const auto spin_up = [&](const Words& overrides) {
        must_succeed(desk.on_case("run", "spin", dye + with_set(overrides) + Words{"--overwrite"}));
    };
    spin_up({});
    must_succeed(desk.on_case("run", "out", from));
    must_succeed(desk.on_case("adapt", "fine", from + briefly()));
    const Words merge = merge_of_shards(desk, from);
    check_spared(desk, "spin", desk.on_case("run", "new/../spin", from + Words{"--overwrite"}),
                 "written into it");

    spin_up({"scalar dye.initial=5"});
    check_spared(desk, "out", desk.on_case("run", "out", from), "differs in the scalars that it starts from");
    spin_up({"time.end=0.3"});
    CHECK_SAYS(command(desk.on_case("errors", "out", from + Words{"--levels", "2"})).errors,
               "gets no error bars");
    CHECK_SAYS(run_ok(desk.scratch / "fine/case.ini", desk.scratch / "fine").out, "are unchecked");
    must_succeed(desk.on_case("run", "2", from + Words{"--shard", "2/2", "--overwrite"}));
    check_spared(desk, "all", merge, "in the state that it starts from");
}

TEST_CASE("a merged run keeps its start, and without one is refused before anything is lost") {
    const Desk desk;
    const Words options = with_set({"initial.from=spin", "output.grid=2, 2", "output.fields_every=1"});
    must_succeed(desk.on_case("run", "spin"));
    must_succeed(merge_of_shards(desk, options));
    const FileContents merged = desk.contents("all");
    std::filesystem::remove_all(desk.scratch / "spin");
    const Words resume = desk.on_case("run", "all", options + Words{"--resume"});
    std::filesystem::remove(desk.scratch / "all/npy/grid.npy");
    must_succeed(resume);
    CHECK((read_file(desk.scratch / "all/npy/grid.npy") == merged.at("npy/grid.npy")));
    for (const char* name : {"all/npy/grid.npy", "all/state/start.bin"})
        std::filesystem::remove(desk.scratch / name);
    check_spared(desk, "all", resume, "there is no such directory");
}

TEST_CASE("a merge that cannot be done again spares the one that was") {
    const Desk desk;
    const Words merge = merge_of_shards(desk, with_set({"output.grid=2, 2"}));
    must_succeed(merge);
    must_succeed(merge);
    std::filesystem::remove(desk.scratch / "2/fields/member_0002_000002.vtu");
    check_spared(desk, "all", merge, "that no shard has any more");
    std::filesystem::remove(desk.scratch / "2/npy/grid.npy");
    check_spared(desk, "all", merge + Words{"--overwrite"}, "are damaged");
}

TEST_CASE("modes, lines and errors are replaced only by the same work") {
    const Desk desk;
    const Words modes = with_set({"modes.count=2"}),
                line = with_set({"line a.from=(0, 0)", "line a.to=(1, 1)"});
    const Words run = desk.on_case("run", "out", steadily()),
                errors = desk.on_case("errors", "out", steadily() + modes + Words{"--levels", "2"});
    must_succeed(run);
    must_succeed(run + modes + line);
    check_spared(desk, "out", run + line, "differs in modes.count");
    check_spared(desk, "out", run + line + Words{"--resume"}, "would lose some of its modes");
    check_spared(desk, "out", run + modes, "differs in line a.from");
    must_succeed(errors + Words{"--all"});
    check_spared(desk, "out", errors + Words{"--members", "1"}, "differs in --all, --members");
    check_spared(desk, "out", desk.on_case("errors", "out", steadily() + Words{"--levels", "2", "--all"}),
                 "differs in modes.count");
    check_spared(desk, "out", desk.on_case("adapt", "out", briefly()), "results of ensflow errors");
}

TEST_CASE("a user's files are spared by a resume, a second run and a refused report") {
    const Desk desk;
    const Words run = desk.on_case("run", "out"), report = {"report", desk.scratch / "out"};
    must_succeed(run);
    const Words mine = {desk.scratch.write("out/fields/mode_1.vtu", "mine"),
                        desk.scratch.write("out/fields/mode_0001.vtu", "mine"),
                        desk.scratch.write("out/fields/member_1.vtu", "mine"),
                        desk.scratch.write("out/lines/z.csv", "mine")};
    must_succeed(run);
    std::filesystem::remove(desk.scratch / "out/summary.json");  // as after a kill
    must_succeed(run + Words{"--resume", "--set", "time.end=0.3"});
    check_spared(desk, "out", report + with_set({"line z.from=(0, 0)", "line z.to=(1, 1)"}),
                 "not written by ensflow");
    must_succeed(report);
    for (const std::string& file : mine) CHECK(read_file(file) == "mine");

    desk.scratch.write("out/quantities.csv", "edited");
    check_spared(desk, "out", report, "quantities.csv has been changed");
    check_spared(desk, "out", run + Words{"--resume", "--set", "time.end=0.4"},
                 "quantities.csv has been changed");
    must_succeed(report + Words{"--overwrite"});
}

TEST_CASE("a run that fails under --overwrite keeps the old results, until another succeeds") {
    const Desk desk;
    const Words run = desk.on_case("run", "out", {"--overwrite"});
    const Words hopeless =
        with_set({"time.scheme=ensemble", "solver.max_iterations=1", "solver.tolerance=1e-30"});
    must_succeed(run);
    const FileContents old = desk.contents("out");
    const std::string aside = "out/replaced/run-overwritten-1";
    CHECK_SAYS(command(run + hopeless).errors, "kept in " + desk.scratch / aside);
    CHECK_SAYS(read_file(desk.scratch / "out/summary.json"), R"("status": "failed")");
    must_succeed(desk.on_case("run", "out", {"--resume"}));
    CHECK((desk.contents(aside) == old));
    must_succeed({"report", desk.scratch / aside});
    must_succeed(run);
    CHECK(!std::filesystem::exists(desk.scratch / "out/replaced"));
}

// One diffusivity is a hundred times the others, which the members' equal viscosities do not show.
TEST_CASE("failed members are grouped anew by every coefficient that they share") {
    const Desk desk;
    const Words heat = with_set({"members.nu=0.1", "members.k=0.01, 0.01, 0.01, 1", "time.scheme=ensemble",
                                 "time.dt=0.05", "time.end=4", "scalar heat.diffusivity=k",
                                 "boundary left.heat=1", "boundary right.heat=0"});
    REQUIRE(command(desk.on_case("run", "out", heat + with_set({"solver.groups=1"}))).status == 1);
    must_succeed(desk.on_case("run", "out", heat + with_set({"solver.groups=auto"}) + Words{"--resume"}));
    const Csv runs(desk.scratch / "out/runs.csv");
    CHECK(runs(0, "group") == runs(2, "group"));
    CHECK(runs(0, "group") != runs(3, "group"));
}

}  // namespace ensflow
