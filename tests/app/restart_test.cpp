#include <csignal>
#include <thread>

#include "app/same_results.hpp"
#include "support/process.hpp"

namespace ensflow {
namespace {

constexpr const char* long_run = " --set time.end=8 --set output.fields_every=1.0 ";

std::string run_line(const std::string& out, const std::string& options) {
    return text("exec '", program_path(), "' run ", stirred, " --out '", out, "' ", options);
}

// Waits for the run to get so far, whatever the speed of the machine.
void await_history(const std::string& out, std::uintmax_t bytes) {
    for (int waited = 0; waited < 300'000; ++waited) {
        std::error_code absent;
        if (const std::uintmax_t size = std::filesystem::file_size(out + "/history.csv", absent);
            !absent && size >= bytes)
            return;
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    FAIL("the run made no progress");
}

}  // namespace

TEST_CASE("a resumed run may go on to a later end") {
    for (const char* variant : {"time.order=1", "time.order=2", "time.adaptive=true"}) {
        const Scratch scratch;
        const Words options = with_set({variant, "time.stability_constant=0.3"});
        run_ok(stirred, scratch / "whole", options);
        run_ok(stirred, scratch / "parts", options + Words{"--resume", "--set", "time.end=0.14"});
        CHECK_SAYS(run_ok(stirred, scratch / "parts", options + Words{"--resume"}).out,
                   "Resuming group 2 at t = 0.14");
        check_same_results(scratch / "parts", scratch / "whole");
        run_ok(stirred, scratch / "parts", options + Words{"--resume"});
        check_same_results(scratch / "parts", scratch / "whole");
    }
}

TEST_CASE("SIGINT and SIGTERM save a checkpoint and stop") {
    for (const int signal : {SIGINT, SIGTERM}) {
        const Scratch scratch;
        Process process(
            run_line(scratch / "out", "--set time.end=2000 --set solver.groups=1 --set members.nu=0.1"),
            scratch / "log");
        await_history(scratch / "out", 5000);
        process.send(signal);
        CHECK(process.wait() == 1);
        CHECK_SAYS(read_file(scratch / "out/summary.json"), R"("status": "interrupted")");
        const double time = number_after(read_file(scratch / "log"), "interrupted at t = ");
        const Words same = with_set({"solver.groups=1", "members.nu=0.1"}),
                    further = same + with_set({text("time.end=", time + 0.1)});
        CHECK_SAYS(
            command(Words{"run", stirred, "--out", scratch / "out", "--set", "time.end=2000"} + same).errors,
            "unfinished run");
        CHECK_SAYS(run_ok(stirred, scratch / "out", further + Words{"--resume"}).out,
                   text("Resuming group 1 at t = ", time));
        run_ok(stirred, scratch / "whole", further);
        check_same_results(scratch / "out", scratch / "whole");
    }
}

TEST_CASE("after kill -9, again and again, the results are those of an undisturbed run") {
    const Scratch scratch;
    REQUIRE(Process(run_line(scratch / "whole", long_run), scratch / "log").wait() == 0);
    const std::uintmax_t size = std::filesystem::file_size(scratch / "whole/history.csv");
    const std::string options = std::string(long_run) + "--set output.checkpoint_every=7 --resume";
    for (int twelfths = 0; twelfths <= 12; ++twelfths) {
        const Process process(run_line(scratch / "out", options), scratch / "log");
        await_history(scratch / "out", size / 100 * 99 * twelfths / 12);
    }
    REQUIRE_MESSAGE(Process(run_line(scratch / "out", options), scratch / "log").wait() == 0,
                    read_file(scratch / "log"));
    check_same_results(scratch / "out", scratch / "whole");
}

TEST_CASE("a damaged checkpoint, or one from another problem, is refused by cause") {
    const Scratch scratch;
    run_ok(stirred, scratch / "out");
    run_ok(stirred, scratch / "other", {"--set", "force.y=1"});
    const std::string name = "out/state/checkpoint_0001.bin", good = read_file(scratch / name),
                      history = read_file(scratch / "out/history.csv");
    const auto with_byte = [&](std::size_t at, char byte) {
        return std::string(good).replace(at, 1, 1, byte);
    };
    const Words resume = {"run", stirred, "--out", scratch / "out", "--resume"};
    CHECK_SAYS(command(resume + with_set({"members.a=1"})).errors,
               "another problem (stirred.ini), which differs in the members");
    CHECK_SAYS(command(resume + with_set({"mesh.cells=5"})).errors, "differs in the mesh");
    CHECK_SAYS(command(resume + with_set({"time.end=0.2"})).errors, "past time.end");
    const std::vector<std::pair<std::string, std::string>> files = {
        {"", "cut short"},
        {good.substr(0, good.size() / 2), "checksum"},
        {with_byte(5000, static_cast<char>(good[5000] ^ 1)), "checksum"},
        {with_byte(0, 'X'), "does not start"},
        {with_byte(8, 99), "format version 99"},
        {read_file(scratch / "other/state/checkpoint_0001.bin"), "another problem"},
        {read_file(scratch / "out/state/checkpoint_0002.bin"), "another group"}};
    for (const auto& [contents, cause] : files) {
        scratch.write(name, contents);
        const Reply reply = command(resume);
        CHECK(reply.status == 2);
        CHECK_SAYS(reply.errors, cause);
    }
    CHECK(read_file(scratch / "out/history.csv") == history);
}

// The limit on file size lets the history grow, but is too small for a checkpoint. The two groups may run at
// once, and either may meet it first.
TEST_CASE("a failed write is an error, and leaves the previous checkpoint whole") {
    const Scratch scratch;
    const Words options = with_set({"mesh.cells=20", "output.fields_every=", "output.npy_members="});
    run_ok(stirred, scratch / "out", options + with_set({"time.end=0.1"}));
    const auto checkpoints = [&] {
        return read_file(scratch / "out/state/checkpoint_0001.bin") +
               read_file(scratch / "out/state/checkpoint_0002.bin");
    };
    const std::string before = checkpoints();
    CHECK(Process(
              "ulimit -f 120; " +
                  run_line(scratch / "out", join(options, " ") + " --set output.checkpoint_every=1 --resume"),
              scratch / "log")
              .wait() == 1);
    CHECK_SAYS(read_file(scratch / "log"), "error: cannot write " + scratch / "out/state/checkpoint_");
    CHECK(checkpoints() == before);
    run_ok(stirred, scratch / "out", options + Words{"--resume"});
    run_ok(stirred, scratch / "whole", options);
    check_same_results(scratch / "out", scratch / "whole");
}

namespace {

// A stored run keeps every row that it had, and goes on as one from the start would. Formats 1 and 2 were
// written when a boundary took all of the force at its ends, so their rows differ from a new run's in the
// `corrected` columns.
void check_stored_run(const std::string& version, double stop, const Words& corrected) {
    const Scratch scratch;
    const std::string folder = "tests/fixtures/" + version, file = folder + "/case.ini",
                      end = text("time.end=", stop + 0.3);
    std::filesystem::copy(folder + "/stored", scratch / "out", std::filesystem::copy_options::recursive);
    CHECK(command({"merge", scratch / "out", "--out", scratch / "merged"}).status == 0);
    CHECK_SAYS(run_ok(file, scratch / "out", {"--resume", "--set", end}).out,
               text("Resuming group 1 at t = ", stop));
    run_ok(file, scratch / "whole", {"--set", end});
    check_same_results(scratch / "out", scratch / "whole", corrected);

    const Csv stored(folder + "/stored/history.csv"), resumed(scratch / "out/history.csv"),
        whole(scratch / "whole/history.csv");
    for (const std::string& name : corrected)
        for (int row = 0; row < whole.rows(); ++row)
            CHECK(resumed(row, name) ==
                  doctest::Approx((row < stored.rows() ? stored : whole)(row, name)).epsilon(1e-7));
}

}  // namespace

TEST_CASE("results stored in format version 1 can be resumed and merged") {
    check_stored_run("version1", 0.2, {"fx_top", "fy_top"});
}
TEST_CASE("so can results in format version 2") { check_stored_run("version2", 2, {"torque_top"}); }
TEST_CASE("and in format version 3") {
    check_stored_run("version3", 0.2, {});
    check_stored_run("version3/heated", 0.2, {});
}
TEST_CASE("and in format version 4") { check_stored_run("version4", 0.2, {}); }

}  // namespace ensflow
