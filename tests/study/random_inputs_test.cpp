// Random fields, and laws with bounds.
#include <numbers>

#include "analysis/random_field.hpp"
#include "support/checks.hpp"

namespace ensflow {
namespace {

constexpr const char* random_box = R"(
[mesh]
shape = rectangle
cells = 2
[members]
count = 4
nu = 1
[define]
size = 0.2
bumps = noise(x, y)
[random noise]
length = size
[random other]
length = size
[time]
dt = 0.1
end = 0.2
[initial]
u = bumps
v = other(x, y)
[boundary left, right, top, bottom]
type = wall
)";

// By member, then point.
std::vector<std::vector<Vector>> draws_at(const Words& overrides, const std::vector<Point>& points) {
    const Case c = case_of(random_box, overrides);
    const VectorField::Sampler sample = c.problem.initial.sampler_at(points);
    std::vector draws(c.members.size, std::vector<Vector>(points.size()));
    for (int j = 0; j < c.members.size; ++j) sample(0, j, draws[j]);
    return draws;
}

double normal_share_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
double normal_height(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi); }

}  // namespace

// The bounds are four standard errors.
TEST_CASE("over the members, a random field is normal and has the covariance that was asked for") {
    constexpr int members = 2000;
    const std::vector<Point> points = {{0.33, 0.41}, {0.43, 0.41}, {0.33, 0.61},
                                       {0.12, 0.2},  {0.93, 0.41}, {-40, 1e4}};
    const auto draws = draws_at({text("members.count=", members)}, points);
    const auto mean_of = [&](const std::function<double(const std::vector<Vector>&)>& of_member) {
        double sum = 0;
        for (const std::vector<Vector>& own : draws) sum += of_member(own);
        return sum / members;
    };
    const double error = 4 / std::sqrt(members);
    for (int k = 0; k < count(points); ++k) {
        const double covariance = std::exp(-std::pow(length(points[k] - points[0]) / 0.2, 2) / 2);
        CHECK(std::abs(mean_of([&](const auto& f) { return f[k].x; })) < error);
        CHECK(std::abs(mean_of([&](const auto& f) { return f[k].x * f[k].x; }) - 1) < error * std::sqrt(2));
        CHECK(std::abs(mean_of([&](const auto& f) { return std::pow(f[k].x, 4); }) - 3) <
              error * std::sqrt(96));
        CHECK(std::abs(mean_of([&](const auto& f) { return f[k].x * f[0].x; }) - covariance) <
              error * std::hypot(1, covariance));
        CHECK(std::abs(mean_of([&](const auto& f) { return f[k].x * f[k].y; })) < error);  // of two fields
    }
    double of_neighbours = 0;
    for (int j = 1; j < members; ++j) of_neighbours += draws[j][0].x * draws[j - 1][0].x / members;
    CHECK(std::abs(of_neighbours) < error);
}

TEST_CASE("a periodic random field repeats, and keeps its variance when its length is near the period") {
    constexpr int members = 800;
    const auto draws =
        draws_at({text("members.count=", members), "random noise.period=0.25, 0", "random other.period=0.7"},
                 {{0.1, 0.3}, {-0.65, 0.3}, {0.1, 0.55}, {0.8, -1.1}});
    double variance = 0, largest_gap = 0;
    for (const std::vector<Vector>& f : draws) {
        variance += f[0].x * f[0].x / members;
        largest_gap = std::max({largest_gap, std::abs(f[1].x - f[0].x), std::abs(f[3].y - f[0].y)});
    }
    CHECK(largest_gap < 1e-7);
    CHECK(std::abs(variance - 1) < 4 * std::sqrt(2.0 / members));
    CHECK(std::abs(draws[0][2].x - draws[0][0].x) > 1e-3);
}

// The value is from a separate program in Python, which sums the lattice as random_field.hpp defines it.
TEST_CASE("a member's field depends on the seed and the name, and on nothing else") {
    const Point p{0.3, 0.7};
    const double value = draws_at({}, {p})[2][0].x;
    CHECK(std::abs(value - (-0.828797102)) < 1e-7);
    std::vector<Point> many(700, p);
    Random random(1);
    for (int k = 0; k + 1 < count(many); ++k) many[k] = {30 * random.uniform(), random.uniform()};
    CHECK(draws_at({"members.count=3", "mesh.cells=5", "members.nu=uniform(1, 2)"}, many)[2].back().x ==
          value);
    CHECK(draws_at({"members.seed=2"}, {p})[2][0].x != value);

    // The members that Saltelli's design makes from one A share it.
    const auto designed = draws_at({"members.nu=uniform(1, 2)", "members.sampling=saltelli"}, {p});
    CHECK(designed[3][0].x == designed[4][0].x);
    CHECK(designed[3][0].x != designed[5][0].x);
    CHECK(designed[3][0].x != designed[0][0].x);
}

TEST_CASE("a random field has its gradient, and is remembered only while it stands still") {
    const Case c =
        case_of(random_box, {"exact.u=exp(noise(2*x + y, x*y))", "exact.v=t*bumps + other(x - t, y)"});
    constexpr double h = 1e-5;
    const std::vector<Point> points = {
        {0.31, 0.73}, {0.31 + h, 0.73}, {0.31 - h, 0.73}, {0.31, 0.73 + h}, {0.31, 0.73 - h}};
    const VectorField::Sampler sample = c.problem.exact.velocity.sampler_at(points);
    std::vector<Vector> u(5), dx(5), dy(5);
    for (const double t : {0.5, 1.0}) {
        for (const int member : {0, 3}) {
            sample(t, member, u);
            c.problem.exact.dx.sampler_at(points)(t, member, dx);
            c.problem.exact.dy.sampler_at(points)(t, member, dy);
            CHECK(length((u[1] - u[2]) / (2 * h) - dx[0]) < 1e-5);
            CHECK(length((u[3] - u[4]) / (2 * h) - dy[0]) < 1e-5);
        }
    }
    const detail::RandomField field{0.2};
    const std::array x = {0.31, 0.31 + h, 0.31 - h}, y = {0.73, 0.73, 0.73};
    std::array<double, 3> slopes{}, curvatures{};
    field.evaluate(1, {1, 0}, x, y, slopes);
    field.evaluate(1, {2, 0}, x, y, curvatures);
    CHECK(std::abs((slopes[1] - slopes[2]) / (2 * h) - curvatures[0]) < 1e-5);
}

TEST_CASE("bad random fields and bounds are refused, with their line") {
    const std::vector<std::pair<std::string, std::string>> faults = {
        {"random noise.length=0", "must be from"},
        {"random noise.length=nu", "must be a constant"},
        {"random noise.period=0.1", "times the length"},
        {"random noise.period=1, 2, 3", "one period, or two"},
        {"random noise.lenght=1", "did you mean 'length'"},
        {"random sin.length=1", "there is a function 'sin' already"},
        {"random.length=1", "name is one word"},
        {"initial.u=noise", "write noise(x, y)"},
        {"initial.u=noise(x)", "takes 2 arguments"},
        {"members.a=noise(0, 0)", "cannot use a random field"},
        {"members.nu=normal(1, 2, 3, 0)", "from low to high"},
        {"members.nu=normal(1, 0.1, 2)", "less than a millionth"},
        {"members.nu=lognormal(-7, 1, -8, -6)", "not its logarithm"},
        {"members.nu=normal(0,5, 0,1)", "could mark decimals"},
        {"members.nu=uniform(1, 2, 3)", "takes two numbers"},
        {"members.nu=normal(-5, 1)", "has a lower bound"}};
    for (const auto& fault : faults) {
        const std::string message = refusal([&] { case_of(random_box, {fault.first}); });
        CHECK_SAYS(message, fault.second);
        CHECK_SAYS(message, "--set " + fault.first.substr(0, 8));
    }
    CHECK_SAYS(join(read_case("data/random_medium.ini", {"random medium.period="}).warnings),
               "has no period");
    CHECK_SAYS(join(read_case("data/random_medium.ini", {"random medium.length=0.01"}).warnings),
               "cannot follow");
    CHECK_SAYS(join(read_case("data/random_medium.ini", {"fluid.drag=exp(medium(0, 20*y))"}).warnings),
               "cannot follow");
    CHECK_SAYS(join(read_case("data/random_medium.ini", {"random medium.period=0.7, 0"}).warnings),
               "another period");
    CHECK(read_case("data/random_medium.ini", {"random medium.period=", "fluid.drag=exp(medium(0, y))"})
              .warnings.empty());
}

TEST_CASE("normal and lognormal laws with bounds have their moments, in every design") {
    // Of the standard normal law between -0.5 and 2, and of exp of it between 0.5 and 3.
    const double share = normal_share_below(2) - normal_share_below(-0.5);
    const double shift = (normal_height(-0.5) - normal_height(2)) / share;
    const double variance = 1 + (-0.5 * normal_height(-0.5) - 2 * normal_height(2)) / share - shift * shift;
    const auto power_mean = [](int k) {
        const auto between = [](int n) {
            return normal_share_below(std::log(3) - n) - normal_share_below(std::log(0.5) - n);
        };
        return std::exp(k * k / 2.0) * between(k) / between(0);
    };
    for (const std::string design : {"random", "latin", "halton", "saltelli"}) {
        INFO(design);
        const Case c = case_of(
            random_box, {"members.count=2000", "members.sampling=" + design, "members.nu=normal(1, 2, 0, 5)",
                         "members.a=lognormal(0, 1, 0.5, 3)", "members.b=normal(0, 1, -inf, 0)"});
        const auto summary_of = [&](const char* name) {
            return summarize(c.members.find(name)->values, c.members.weights());
        };
        const Summary nu = summary_of("nu"), a = summary_of("a"), b = summary_of("b");
        const double error = design == "random" ? 4 / std::sqrt(2000) : 0.005;  // over the deviation
        CHECK((nu.min > 0 && nu.max < 5 && a.min > 0.5 && a.max < 3 && b.max < 0));
        CHECK(std::abs(nu.mean - (1 + 2 * shift)) < error * nu.deviation);
        CHECK(relative_error(nu.deviation, 2 * std::sqrt(variance)) < error);
        CHECK(std::abs(a.mean - power_mean(1)) < error * a.deviation);
        CHECK(relative_error(a.deviation, std::sqrt(power_mean(2) - std::pow(power_mean(1), 2))) < error);
        CHECK(std::abs(b.mean + 2 * normal_height(0)) < error * b.deviation);
    }
}

}  // namespace ensflow
