#include "laws/laws.hpp"

namespace ensflow::laws {
namespace {

void run_command(Trial& trial, const Words& words) {
    if (const Reply reply = command(words); reply.status != 0) trial.failures.push_back(reply.errors);
}

void expect_same_history(Trial& trial, const std::string& directory, const std::string& expected) {
    const Csv a(trial.scratch / directory + "/history.csv"), b(trial.scratch / expected + "/history.csv");
    trial.expect("the rows in " + directory, a.rows(), b.rows());
    for (const std::string& name : b.names())
        for (int row = 0; row < std::min(a.rows(), b.rows()) && name != "iterations" && name != "zigzag";
             ++row)
            trial.expect(text(name, " in row ", row + 1, " of ", directory), a(row, name), b(row, name));
}

}  // namespace

// Any scheme promises this for the order of the members. An independent one, at fixed steps, does for any
// company.
void other_company(Trial& trial) {
    Recipe recipe = random_recipe(trial.random);
    recipe.rough = false;
    const Answers first = trial.run(recipe);
    const int members = count(first);
    const bool regrouped = recipe.is_independent() && !recipe.time.adaptive;
    if (regrouped) {
        recipe.groups = trial.random.below(2) == 0 ? "each" : "1";
        for (int more = trial.random.below(9); more > 0; --more) {
            recipe.nu.push_back(between(trial.random, 0.5, 5));
            recipe.a.push_back(between(trial.random, -1, 1));
        }
    }
    std::reverse(recipe.nu.begin(), recipe.nu.end());
    std::reverse(recipe.a.begin(), recipe.a.end());
    const Answers second = trial.run(recipe);
    for (int j = 0; j < members; ++j)
        trial.expect_same(second[count(second) - 1 - j], first[j], [&](const std::string& column) {
            return !regrouped || (column != "nu_deviation" && column != "step_number");
        });
}

void the_other_preconditioner(Trial& trial) {
    Recipe recipe = random_recipe(trial.random);
    const Answers first = trial.run(recipe);
    recipe.preconditioner = recipe.preconditioner == "lu" ? "block" : "lu";
    const Answers second = trial.run(recipe);
    for (int j = 0; j < count(first); ++j) trial.expect_same(second[j], first[j]);
}

// At a high Reynolds number there may be several steady flows, and then it is enough that one is found.
void marching_to_a_steady_flow(Trial& trial) {
    Recipe recipe = random_recipe(trial.random, {.steady = true});
    const double reynolds = std::pow(10, between(trial.random, 0, 3));
    recipe.nu = {recipe.nu[0] / reynolds};
    recipe.a.resize(1);
    for (std::string& part : recipe.force) part += text("/", reynolds);  // which keeps the speed near 1
    Recipe marching = recipe;
    marching.time = {.dt = 0.5 + reynolds / 100, .end = 100 * (0.5 + reynolds / 100), .scheme = "implicit"};
    marching.time.min_dt = marching.time.dt / 4;  // a flow that needs shorter steps is not settling
    Answer settled;
    try {
        settled = trial.run(marching)[0];
    } catch (const RunError&) {  // open boundaries can feed in any energy
        return;
    }
    for (const auto& [name, values] : settled.columns)
        if (!(std::abs(values.back() - values[values.size() - 10]) < 1e-8)) return;
    const Answer steady = trial.run(recipe)[0];
    if (reynolds < 10) trial.expect("the steady energy", steady.last("energy"), settled.last("energy"));
}

void stopping_and_sharding(Trial& trial) {
    Recipe recipe = random_recipe(trial.random);
    if (recipe.nu.size() > 1) recipe.groups = "2";
    const Words run = {"run", trial.write(recipe), "--quiet", "--set", "output.fields_members=none", "--out"};
    run_command(trial, run + Words{trial.scratch / "whole"});
    for (const std::string shard : {"1", "2"}) {
        const Words own = run + Words{trial.scratch / shard, "--shard", shard + "/2"};
        if (!recipe.time.steady) run_command(trial, own + with_set({"time.end=0.1"}));
        run_command(trial, own + Words{"--resume"});
    }
    run_command(trial,
                {"merge", trial.scratch / "1", trial.scratch / "2", "--out", trial.scratch / "merged"});
    if (trial.failures.empty()) expect_same_history(trial, "merged", "whole");
}

}  // namespace ensflow::laws
