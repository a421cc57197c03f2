#include <cstring>

#include "base/checksum.hpp"
#include "io/escaping.hpp"
#include "io/plot/chart.hpp"
#include "io/plot/figure.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

std::vector<double> doubles_in(std::string_view bytes) {
    std::vector<double> values(bytes.size() / sizeof(double));
    std::memcpy(values.data(), bytes.data(), values.size() * sizeof(double));
    return values;
}

std::vector<double> vtu_array(const Path& file, const std::string& name) {
    return detail::vtu_values(read_file(file), name);
}

}  // namespace

TEST_CASE("encodings match their standards") {
    CHECK(crc32("123456789") == 0xcbf43926);
    CHECK(crc32("jumps over the lazy dog", crc32("The quick brown fox ")) == 0x414fa339);
    CHECK(base64("foob") == "Zm9vYg==");
    CHECK(base64("fooba") == "Zm9vYmE=");
    CHECK(png(Image(2, 2, {{}})).ends_with("IEND\xae\x42\x60\x82"));
    CHECK(csv_text("a \"b\", c") == "\"a \"\"b\"\", c\"");
    CHECK(csv_text("=1+1") == "'=1+1");
    CHECK(json_text("a\"\\\n") == R"("a\"\\\u000a")");
    CHECK(json_number(std::nan("")) == "null");
}

TEST_CASE("axes have round ticks") {
    CHECK(Axis{"", -0.3, 10.2}.ticks(8) == std::vector<double>{0, 2, 4, 6, 8, 10});
    CHECK(Axis{"", 0.5, 2e3, true}.ticks(8) == std::vector<double>{1, 10, 100, 1000});
}

TEST_CASE("a chart stays small, keeps a spike, and survives any numbers") {
    Chart chart{"title", "x", "y"};
    chart.curves.resize(1);
    for (int i = 0; i <= 100'000; ++i) chart.curves[0].points.push_back({1e-5 * i, i == 50'000 ? 1.0 : 0.0});
    CHECK(svg(chart).size() < 30'000);
    CHECK_SAYS(svg(chart), "L226.0 44.1");  // the middle of the 520 pixels from 76, and 4% below the top
    for (const double y : {0.0, 1e308, -1e-320, std::nan(""), 5.0}) {
        chart.curves[0].points = {{0, y}, {1, 5}};
        for (const bool logarithmic : {false, true}) {
            chart.log_y = logarithmic;
            CHECK(svg(chart).find("nan") == std::string::npos);
        }
    }
}

// The three-point Gauss rule for a peak speed that is uniform on (1, 3): E a = 2, Var a = 1/3,
// E a² = 13/3 and E a⁴ = 121/5. The flow is u = 4 a y (1 - y), with energy 8 a²/15.
TEST_CASE("statistics and fields equal their closed forms") {
    const Scratch scratch;
    run_ok("tests/fixtures/channel.ini", scratch / "out",
           with_set({"members.a=2 - sqrt(0.6), 2, 2 + sqrt(0.6)", "members.weight=5, 8, 5", "solver.groups=2",
                     "output.fields_every=0.2", "output.npy_members=2"}));
    const Csv statistics(scratch / "out/statistics.csv");
    std::map<std::string, int> last;
    for (int row = 0; row < statistics.rows(); ++row) last[statistics.cell(row, "quantity")] = row;
    const auto law = [&](const char* quantity) {
        return std::array{statistics(last.at(quantity), "mean"), statistics(last.at(quantity), "std")};
    };
    CHECK(largest_difference(law("u_1"), std::array{2.0, std::sqrt(1.0 / 3)}) < 1e-9);
    CHECK(largest_difference(law("energy"), std::array{8.0 / 15 * 13 / 3,
                                                       8.0 / 15 * std::sqrt(121.0 / 5 - 169.0 / 9)}) < 1e-9);
    CHECK(std::abs(statistics(last["u_1"], "q50") - 2) < 1e-9);
    CHECK(statistics(-1, "t") == 0.3);

    const std::string vtu = scratch / "out/fields/statistics_000003.vtu",
                      npy = read_file(scratch / "out/npy/member_0002.npy");
    const std::vector<double> points = vtu_array(vtu, "Points"), mean = vtu_array(vtu, "velocity_mean"),
                              spread = vtu_array(vtu, "velocity_std"),
                              curl = vtu_array(scratch / "out/fields/member_0002_000002.vtu", "vorticity"),
                              stored = doubles_in(npy.substr(128));
    REQUIRE(points.size() == 3 * 13 * 9);
    CHECK_SAYS(npy, "'shape': (3, 117, 3)");
    for (std::size_t i = 0; i < points.size(); i += 3) {
        const double y = points[i + 1], profile = 4 * y * (1 - y);
        CHECK(largest_difference(std::array{mean[i], spread[i], curl[i / 3], stored.at(2 * points.size() + i),
                                            stored[2 * points.size() + i + 2]},
                                 std::array{2 * profile, profile / std::sqrt(3.0), 16 * y - 8, 2 * profile,
                                            1.6 * (2 - points[i])}) < 1e-8);
    }
    CHECK_SAYS(read_file(scratch / "out/fields/member_0002.pvd"),
               R"(timestep="0.2" part="0" file="member_0002_000002.vtu")");
}

TEST_CASE("users' text stays text") {
    const Scratch scratch;
    scratch.write("table.csv", "nu,label\n0.1,\"=HYPERLINK(\"\"x\"\"), b\"\n");
    const std::string file =
        scratch.write("<b>&.ini",
                      "[mesh]\nshape=polygon\noutline=(0,0),(1,0),(0,1)\nsides=<script>\nsize=0.5\n[members]"
                      "\nfile=table.csv\n"
                      "[time]\ndt=1\nend=1\n[boundary <script>]\ntype=wall\n[output]\nforces=<script>\n");
    run_ok(file, scratch / "out");
    const std::string report = read_file(scratch / "out/report.html");
    CHECK(report.find("<script>") == std::string::npos);
    CHECK_SAYS(report, "<h1>&#60;b&#62;&#38;.ini</h1>");
    CHECK(Csv(scratch / "out/members.csv").cell(0, "label") == "'=HYPERLINK(\"x\"), b");
}

TEST_CASE("with 1000 members, plots have bands and stay small") {
    const Scratch scratch;
    run_ok("tests/fixtures/channel.ini", scratch / "out",
           with_set({"members.nu=0.1", "members.a=uniform(1, 2)", "members.count=1000"}));
    CHECK_SAYS(read_file(scratch / "out/energy.svg"), "5% to 95%");
    CHECK(read_file(scratch / "out/energy.svg").size() < 20'000);
    CHECK(read_file(scratch / "out/report.html").size() < 500'000);
}

TEST_CASE("the two characters that XML forbids are replaced") {
    CHECK(xml_text("a\xef\xbf\xbe<\xef\xbf\xbf") == "a\ufffd&#60;\ufffd");
}

}  // namespace ensflow
