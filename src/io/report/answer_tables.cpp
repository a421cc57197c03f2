#include "io/report/answer_tables.hpp"

#include <algorithm>

#include "io/escaping.hpp"
#include "io/results/tables.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_rows = 12;

std::string rounded(double value, int digits = 5) {
    return std::isnan(value) ? "nan" : significant(value, digits);
}

// The default quantities are named after boundaries, whose names may have spaces.
std::string one_word(std::string name) {
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == ' ' || c == '\t'; }, '_');
    return name;
}

}  // namespace

void stream_quantities_csv(const RunInfo& info, const Answers& answers, const ResultDirectory::Sink& write) {
    std::vector<const MemberColumn*> columns = {info.members.find("nu")};
    for (const MemberColumn& column : info.members.columns)
        if (column.name != "nu") columns.push_back(&column);
    std::vector<std::string> names = {"member", "status"};
    for (const MemberColumn* column : columns)
        names.push_back(column->name == "status" ? "own_status" : column->name);
    for (const Answer& answer : answers.quantities) names.push_back(answer.name);
    write(csv_header(names));
    for (int member = 0; member < info.members.size; ++member) {
        if (answers.statuses[member].empty()) continue;
        std::string row = std::to_string(member + 1) + "," + answers.statuses[member];
        for (const MemberColumn* column : columns) row += "," + parameter_cell(*column, member);
        for (const Answer& answer : answers.quantities) append_csv(row, std::array{answer.values[member]});
        write(row + '\n');
    }
}

void stream_quantities_txt(const Answers& answers, const ResultDirectory::Sink& write) {
    write("#");
    for (const Answer& answer : answers.quantities) write(" " + one_word(answer.name));
    for (int member = 0; member < count(answers.statuses); ++member)
        for (int k = 0; k < count(answers.quantities); ++k)
            write((k == 0 ? "\n" : " ") + rounded(answers.quantities[k].values[member], 15));
    write("\n");
}

std::string quantity_statistics_csv(const Answers& answers) {
    std::string rows = "quantity,members,mean,sampling_error,std,min,max,q05,q25,q50,q75,q95\n";
    for (const Answer& answer : answers.quantities) {
        const Summary& s = answer.summary;
        rows += text(csv_text(answer.name), ",", answer.members);
        append_csv(rows, std::array{s.mean, answer.sampling_error, s.deviation, s.min, s.max});
        append_csv(rows, s.quantiles);
        rows += '\n';
    }
    return rows;
}

std::string sensitivity_csv(const Answers& answers) {
    std::string rows;
    for (const Answer& answer : answers.quantities) {
        for (int i = 0; i < count(answer.indices.first); ++i) {
            const SobolIndices::Estimate first = answer.indices.first[i], total = answer.indices.total[i];
            rows += csv_text(answer.name) + "," + csv_text(answers.design.drawn[i]);
            append_csv(rows, std::array{first.value, total.value, first.low, first.high, total.low,
                                        total.high, 1.0 * answer.indices.base_points});
            rows += '\n';
        }
    }
    return rows.empty()
               ? ""
               : "quantity,parameter,first,total,first_low,first_high,total_low,total_high,base_points\n" +
                     rows;
}

TextTable answer_table(const RunInfo& info, const Answers& answers) {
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
        table[0] = {"", sample ? "mean +- sampling error" : "mean", "std", "min", "max", "members"};
    }
    for (int k = 0; k < std::min(most_rows, count(answers.quantities)); ++k) {
        const Answer& answer = answers.quantities[k];
        const Summary& s = answer.summary;
        if (few)
            add_members(answer.name, answer.values);
        else
            table.push_back({answer.name,
                             rounded(s.mean) + (sample ? " +- " + rounded(answer.sampling_error, 2) : ""),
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

}  // namespace ensflow::detail
