// Inputs that were once misread, or refused for the wrong cause.
#include "io/case/ini_writer.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

Reply run_tiny(const Scratch& scratch, const Words& overrides) {
    return command(Words{"run", fault("tiny.ini"), "--out", scratch / "out"} + with_set(overrides));
}

}  // namespace

TEST_CASE("a case that is written for another directory keeps the word steady, and any path") {
    const Scratch scratch;
    const std::string folder = "\"wide\" pipe #3";
    scratch.write(folder + "/steady/anything", "");
    scratch.write(folder + "/m.csv", "");
    Ini ini =
        parse_ini("[initial]\nfrom = steady\n[members]\nfile = m.csv\n", scratch / (folder + "/case.ini"));
    const auto read_back = [&](const std::string& directory) {
        return parse_ini(detail::ini_text(detail::seen_from(scratch / directory, ini)), "new.ini");
    };
    CHECK(read_back("fine").section("initial").require("from").value == "steady");
    CHECK(read_back("fine").section("members").require("file").value == "../" + folder + "/m.csv");
    ini.sections[0].entries[0].value = "./steady";
    CHECK(read_back(folder).section("initial").require("from").value == "./steady");
}

TEST_CASE("a size that vanishes along a line is refused at once") {
    for (const std::string size :
         {"abs(x - 0.37)", "0.5*abs(y - 0.2 - x^2/3)", "min(0.1, abs(hypot(x, y) - 0.7))"})
        CHECK_SAYS(
            refusal([&] {
                std::vector<std::string> notes;
                make_case_mesh(
                    parse_ini("[mesh]\nshape = polygon\noutline = (0,0),(1,0),(1,1),(0,1)\nsize = " + size,
                              "c.ini"),
                    notes);
            }),
            "c.ini:4: size is");
}

TEST_CASE("tables are refused by their cause, and may have any letters in their names") {
    const Scratch scratch;
    CHECK(run_tiny(scratch, {"table réf.file=" + scratch.write("t.csv", "s,v\n0,0\n1,1\n"), "force.x=réf(y)"})
              .status == 0);
    CHECK_SAYS(run_tiny(scratch, {"table a.file=" + scratch.write("t.csv", "1;2;3\n2;3;4\n5;6;7\n")}).errors,
               "t.csv has neither a header of two names");
    CHECK_SAYS(
        run_tiny(scratch, {"members.nu=", "members.count=", "quantities.k=peak",
                           "members.file=" + scratch.write("m.csv", "nu,peak\n0.1,\"1,250.5\"\n0.2,2.5\n")})
            .errors,
        "m.csv:2: column 'peak': '1,250.5'");
}

TEST_CASE("the arrays of a mode have names of their own") {
    const Scratch scratch;
    const std::string walls = "boundary bottom, right, top, left.";
    REQUIRE(run_tiny(scratch, {"time.steady=true", "modes.count=1", "scalar c.diffusivity=1",
                               "scalar c_imaginary.diffusivity=1", walls + "c=1", walls + "c_imaginary=1"})
                .status == 0);
    const std::string file = read_file(scratch / "out/fields/mode_0001.vtu");
    CHECK(file.find("\"c_imaginary\"") == file.rfind("\"c_imaginary\""));
    CHECK_SAYS(file, "\"own_c_imaginary\"");
}

}  // namespace ensflow
