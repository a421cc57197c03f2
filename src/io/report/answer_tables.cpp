// The quantities as files and as a short table. data/REFERENCE.md lists the columns.
#include "io/report/page.hpp"
#include "io/results/tables.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_rows = 12;

std::string rounded(double value, int digits = 5) {
    return std::isnan(value) ? "nan" : significant(value, digits);
}

// The default quantities are named after boundaries, whose names may have spaces.
std::string one_word(std::string name) {
    std::ranges::replace_if(
        name, [](char c) { return c == ' ' || c == '\t'; }, '_');
    return name;
}

void stream_quantities_csv(const RunInfo& info, const Answers& answers, const ResultDirectory::Sink& write) {
    write(csv_row(parameter_header(info, {"member", "status"}),
                  mapped(answers.quantities, std::mem_fn(&Answer::name))));
    for (const int member : own_members(info))
        write(
            csv_row(member + 1, answers.statuses[member], parameter_cells(info, member),
                    mapped(answers.quantities, [&](const Answer& answer) { return answer.values[member]; })));
}

void stream_quantities_txt(const Answers& answers, const ResultDirectory::Sink& write) {
    write("#");
    for (const Answer& answer : answers.quantities) write(" " + one_word(answer.name));
    for (int member = 0; member < count(answers.statuses); ++member)
        for (int k = 0; k < count(answers.quantities); ++k)
            write((k == 0 ? "\n" : " ") + rounded(answers.quantities[k].values[member], 15));
    write("\n");
}

void stream_quantity_statistics(const Answers& answers, const ResultDirectory::Sink& write) {
    write("quantity,members,mean,sampling_error,std,min,max,q05,q25,q50,q75,q95\n");
    for (const Answer& answer : answers.quantities) {
        const Summary& s = answer.summary;
        write(csv_row(answer.name, answer.members, s.mean, answer.sampling_error, s.deviation, s.min, s.max,
                      s.quantiles));
    }
}

void stream_sensitivity(const Answers& answers, const ResultDirectory::Sink& write) {
    write("quantity,parameter,first,total,first_low,first_high,total_low,total_high,base_points\n");
    for (const Answer& answer : answers.quantities) {
        for (int i = 0; i < count(answer.indices.first); ++i) {
            const SobolIndices::Estimate first = answer.indices.first[i], total = answer.indices.total[i];
            write(csv_row(answer.name, answers.design.drawn[i], first.value, total.value, first.low,
                          first.high, total.low, total.high, answer.indices.base_points));
        }
    }
}

// A row for each quantity: its value for each of a few members, or else its statistics.
TextTable answer_table(const RunInfo& info, const Answers& answers, const std::string& plus_minus) {
    const bool few = info.members.size <= 5,
               sample = !answers.quantities.empty() && !std::isnan(answers.quantities[0].sampling_error);
    TextTable table = {{""}};
    const auto add_members = [&](const std::string& name, const std::vector<double>& values) {
        table.push_back({name});
        for (const double value : values) table.back().push_back(rounded(value));
    };
    if (few) {
        for (int member = 0; member < info.members.size; ++member)
            table[0].push_back(text("member ", member + 1));
        for (const MemberColumn* column : varied_parameters(info))
            if (count(table) <= most_rows / 2) add_members(column->name, column->values);
    } else {
        table[0] = {"",       sample ? "mean" + plus_minus + "sampling error" : "mean", "std", "min", "max",
                    "members"};
    }
    for (int k = 0; k < std::min(most_rows, count(answers.quantities)); ++k) {
        const Answer& answer = answers.quantities[k];
        const Summary& s = answer.summary;
        if (few)
            add_members(answer.name, answer.values);
        else
            table.push_back({answer.name,
                             rounded(s.mean) + (sample ? plus_minus + rounded(answer.sampling_error, 2) : ""),
                             rounded(s.deviation, 3), rounded(s.min), rounded(s.max), text(answer.members)});
    }
    if (count(answers.quantities) > most_rows) table.push_back({"..."});
    return table;
}

TextTable sensitivity_table(const Answers& answers) {
    TextTable table = {{"Sobol index of", "for", "first order", "total"}};
    const auto cell = [](SobolIndices::Estimate e) {
        return text(decimals(e.value, 3), " (", decimals(e.low, 2), " to ", decimals(e.high, 2), ")");
    };
    for (const Answer& answer : answers.quantities)
        for (int i = 0; i < count(answer.indices.first) && count(table) <= most_rows; ++i)
            if (!std::isnan(answer.indices.first[i].value))
                table.push_back({answer.name, answers.design.drawn[i], cell(answer.indices.first[i]),
                                 cell(answer.indices.total[i])});
    return table.size() > 1 ? table : TextTable();
}

void show_quantities(Page& page) {
    const Answers& answers = page.answers;
    append(page.warnings, answers.warnings);
    page.write("quantities.csv",
               [&](const auto& write) { stream_quantities_csv(page.info, answers, write); });
    if (page.info.shard.total == 1) {
        page.write("quantities.txt", [&](const auto& write) { stream_quantities_txt(answers, write); });
        page.write("quantity_statistics.csv",
                   [&](const auto& write) { stream_quantity_statistics(answers, write); });
    }
    if (std::ranges::any_of(answers.quantities, [](const Answer& a) { return !a.indices.first.empty(); }))
        page.write("sensitivity.csv", [&](const auto& write) { stream_sensitivity(answers, write); });
    const TextTable indices = sensitivity_table(answers);
    page.add_table(page.first, answer_table(page.info, answers, " ± "));
    page.add_table(page.first, indices);
    page.tables +=
        aligned(answer_table(page.info, answers, " +- ")) + (indices.empty() ? "" : "\n" + aligned(indices));
    plot_answers(page);
}

}  // namespace

Output quantities_output() {
    return {.shown = {"quantities.csv", "quantities.txt", "quantity_statistics.csv", "sensitivity.csv"},
            .memory = memory_of_answers,
            .show = show_quantities};
}

}  // namespace ensflow::detail
