// Random sequences of commands on one directory, with edits, stray files and failed writes between them.
// The law: a command that fails, or has no --overwrite, loses nothing.
#include <set>

#include "app/file_work.hpp"

namespace ensflow {
namespace {

bool has_word(const Words& words, const std::string& word) {
    return std::count(words.begin(), words.end(), word) > 0;
}

bool has_all_lines(const std::string& now, const std::string& before) {
    std::istringstream lines(before);
    for (std::string line; std::getline(lines, line);)
        if (now.find(line) == std::string::npos) return false;
    return true;
}

class Sequence {
  public:
    explicit Sequence(int seed) : random_(seed) {
        // Half of the sequences are of steady flows, which may have modes. The others have frames.
        usual_ =
            with_set(one_in(2) ? Words{"time.steady=true"}
                               : Words{"output.fields_every=1", "output.npy_members=1", "output.grid=2, 2"});
        other_ = with_set({has_word(usual_, "time.steady=true") ? "modes.count=1" : "time.end=0.3"});
        for (const std::string shard : {"1", "2"})
            REQUIRE(command(desk_.on_case("run", shard, usual_ + Words{"--shard", shard + "/2"})).status ==
                    0);
        if (!one_in(3)) run_ok(desk_.file, desk_.scratch / "out", usual_);  // so that there is much to lose
    }

    void step() {
        if (one_in(5)) meddle();
        const Words words = some_command();
        const rlim_t limit = one_in(3) ? 200 << below(10) : RLIM_INFINITY;
        const FileContents before = desk_.contents("out");
        had_summary_ = before.contains("summary.json");
        const Reply reply = Desk::limited(words, limit);
        log_ +=
            text(join(words, " "), " (at most ", limit, " bytes) -> ", reply.status, " ", reply.errors, "\n");
        ++statuses[reply.status];
        const FileContents after = desk_.contents("out");
        if (reply.status == 2) REQUIRE_MESSAGE((after == before), log_);
        for (const auto& [name, bytes] : before)
            if (!is_kept(name, bytes, after, words, reply.status)) FAIL(log_, "has lost ", name);
    }

    std::map<int, int> statuses;  // how often each came

  private:
    int below(int limit) { return static_cast<int>(random_.uniform() * limit); }
    bool one_in(int chances) { return below(chances) == 0; }
    std::string pick(const Words& words) { return words[below(count(words))]; }

    Words some_command() {
        const Words options =
            usual_ + (one_in(3) ? other_ : Words()) + (one_in(6) ? with_set({"force.y=x^2"}) : Words());
        const Words overwrite = one_in(4) ? Words{"--overwrite"} : Words();
        const std::string name =
                              pick({"run", "run", "resume", "resume", "errors", "adapt", "merge", "report"}),
                          out = desk_.scratch / "out";
        if (name == "resume") return desk_.on_case("run", "out", options + Words{"--resume"});
        if (name == "merge")
            return Words{"merge", desk_.scratch / "1", desk_.scratch / "2", "--out", out} + overwrite;
        if (name == "report")
            return Words{"report", out} + overwrite +
                   with_set(one_in(2) ? Words{"quantities.z=final(enstrophy)"} : Words());
        const Words of_errors = {"--levels", "2", "--members", pick({"1", "1", "2"})},
                    of_adapt = {"--rounds", "1", "--within", pick({"0.5", "0.001"})};
        return desk_.on_case(name, "out",
                             options + overwrite + (name == "run" ? Words() : of_errors) +
                                 (name == "adapt" ? of_adapt : Words()));
    }

    // Edits one of our files, or adds a stray one. Or it clears such files away, so that work can go on.
    void meddle() {
        if (!users_.empty() && one_in(2)) {
            for (const auto& [name, bytes] : desk_.contents("out"))
                if (users_.contains(bytes)) std::filesystem::remove(desk_.scratch / ("out/" + name));
            return;
        }
        const std::string name =
            pick({"notes.txt", "fields/mode_1.vtu", "fields/mode_0001.vtu", "figures/mesh.svg", "case.ini",
                  "quantities.csv", "history.csv", "quantity_errors.csv", "fields/member_0001.pvd"});
        const bool stray =
            !desk_.contents("out").contains(name) && read_list().find(name) == std::string::npos;
        const std::string bytes = text("the user's ", name, " ", log_.size());
        // A file that has no checksum, since the list could not be written, cannot be told from an edited
        // one.
        if (!stray && !has_checksum(name)) return;
        desk_.scratch.write("out/" + name, bytes);
        users_.insert(bytes);
        if (stray) strays_.insert(bytes);
        log_ += text(stray ? "stray " : "edit ", name, "\n");
    }

    std::string read_list() const {
        return detail::read_part(desk_.scratch / "out/.ensflow-files", 0, 1 << 20);
    }
    bool has_checksum(const std::string& name) const {
        const std::string list = read_list();
        const std::size_t last = list.rfind(name + "\n");
        return last != std::string::npos && last > 0 && list[last - 1] == ' ';
    }

    bool is_kept(const std::string& name, const std::string& bytes, const FileContents& after,
                 const Words& words, int status) const {
        const auto now = after.find(name);
        if (now != after.end() && now->second == bytes) return true;
        if (strays_.contains(bytes)) return false;
        const bool overwrite = has_word(words, "--overwrite"), resume = has_word(words, "--resume");
        if (status == 0 && overwrite) return true;
        if (users_.contains(bytes) && !overwrite) return false;
        for (const auto& [other, same] : after)
            if (same == bytes && other.starts_with("replaced/") && other.ends_with("/" + name)) return true;

        // What waited for this work to succeed may go when it has.
        if (name.starts_with("replaced/"))
            return status == 0 && name.find("overwritten") == std::string::npos;
        // A resume goes on with the files that grow. Apart from that, a failure may change nothing.
        const bool grows = name.starts_with("state/") || name.starts_with("npy/") || name.ends_with(".pvd") ||
                           name == "history.csv" || name == "members.csv";
        if (status != 0 && !(resume && (grows || !had_summary_))) return false;
        // Records of what is unfinished, and pictures of it, may go. All else must be there again, and what
        // took time to compute must have all its rows.
        if (now == after.end())
            return status != 0 || name.starts_with("figures/") || name.starts_with("state/previous_") ||
                   name.starts_with("state/failure_");
        if (name == "history.csv")  // a resumed run and a whole one agree only to the solver's tolerance
            return status != 0 || std::ranges::count(now->second, '\n') >= std::ranges::count(bytes, '\n');
        const std::set<std::string> computed = {"modes.csv", "quantity_errors.csv", "case.ini", "mesh.msh"};
        return !computed.contains(name) || status != 0 || has_all_lines(now->second, bytes);
    }

    Desk desk_;
    Random random_;
    Words usual_, other_;
    std::set<std::string> users_, strays_;  // their contents
    std::string log_;
    bool had_summary_ = false;  // without one, the run was cut short, and its tables are of no use
};

void check_sequences(int first_seed, int sequences) {
    constexpr int commands = 15;
    std::map<int, int> statuses;
    for (int seed = first_seed; seed < first_seed + sequences; ++seed) {
        CAPTURE(seed);
        Sequence sequence(seed);
        for (int k = 0; k < commands; ++k) sequence.step();
        for (const auto& [status, times] : sequence.statuses) statuses[status] += times;
    }
    for (const int status : {0, 1, 2}) CHECK(statuses[status] > commands * sequences / 12);
}

}  // namespace

TEST_CASE("a command that fails, or has no --overwrite, loses nothing") { check_sequences(1, 4); }
TEST_CASE("nor in many more sequences of commands" * doctest::test_suite("laws")) { check_sequences(5, 150); }

}  // namespace ensflow
