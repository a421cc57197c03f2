// `make tables`: the paper's Tables 1 to 4, beside its printed values. It fails if an error is over 1% from
// those.
#include <cstdio>
#include <fstream>

#include "green_taylor.hpp"
#include "study/time_loop.hpp"

using namespace ensflow;

namespace {

constexpr int levels = 3;  // of the paper's four, since the last takes minutes; `make paper` has it

// Of each member in turn: the largest error in L², and that in H¹ summed over time.
using Errors = std::array<double, 4>;

struct Row {
    int table = 0, together = 0, cells = 0;
    std::vector<double> nu = {0, 0};
    Errors paper{}, ours{};
};

void measure(Row& row) {
    Discretization d(green_taylor(row.cells, row.nu));
    Monitor monitor(d, {});
    const TimeSettings time{.dt = 0.4 / row.cells, .end = 1};
    for (const Group& group : row.together != 0 ? std::vector<Group>{{0, 1}} : std::vector<Group>{{0}, {1}}) {
        const std::vector<ErrorSums> sums = run_group(d, monitor, time, group).errors;
        for (std::size_t j = 0; j < group.size(); ++j) {
            const std::size_t member = group[j];
            row.ours[2 * member] = sums[j].l2_max;
            row.ours[2 * member + 1] = std::sqrt(sums[j].h1_squares);
        }
    }
}

// Returns how far the worst error is from the paper's.
double print(const std::vector<Row>& rows) {
    std::printf("\nTable %d: Green-Taylor vortex, %s, nu = %g and %g\n", rows[0].table,
                rows[0].together != 0 ? "ensemble" : "independent runs", rows[0].nu[0], rows[0].nu[1]);
    std::printf("member  1/h     l2_max     paper  rate      h1_l2     paper  rate\n");
    double worst = 0;
    for (int member = 0; member < 2; ++member) {
        for (int k = 0; k < levels; ++k) {
            std::printf("%6d %4d", member + 1, rows[k].cells);
            for (const int i : {2 * member, 2 * member + 1}) {
                const std::string rate =
                    k == 0 ? "-" : decimals(std::log2(rows[k - 1].ours[i] / rows[k].ours[i]), 2);
                std::printf("  %.3e  %.2e  %4s", rows[k].ours[i], rows[k].paper[i], rate.c_str());
                worst = std::max(std::abs(rows[k].ours[i] / rows[k].paper[i] - 1), worst);
            }
            std::printf("\n");
        }
    }
    std::printf("At most %.2f%% from the paper.\n", 100 * worst);
    std::fflush(stdout);
    return worst;
}

}  // namespace

int main() try {
    std::ifstream file("data/reference/paper_tables.csv");
    std::string heading;
    if (!std::getline(file, heading)) throw InputError("data/reference/paper_tables.csv cannot be read");
    bool agrees = true;
    for (int table = 0; table < 4; ++table) {
        std::vector<Row> rows(4);
        for (Row& row : rows) {
            char comma = 0;
            file >> row.table >> comma >> row.together >> comma >> row.nu[0] >> comma >> row.nu[1] >> comma >>
                row.cells;
            for (double& error : row.paper) file >> comma >> error;
        }
        for (int k = 0; k < levels; ++k) measure(rows[k]);
        agrees = print(rows) < 0.01 && agrees;
    }
    return agrees ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
