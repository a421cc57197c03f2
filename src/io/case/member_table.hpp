// The members' parameters, and the reader for a table of them as a spreadsheet saves it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace ensflow {

struct MemberColumn {
    std::string name;                        // in lower case
    std::vector<double> values;              // one for each member, if the column holds numbers
    std::vector<std::string> labels;         // otherwise
    std::string why_not_numbers;             // a message for whoever tries to compute with labels
    std::vector<std::string> spelling = {};  // of numbers from a file that are only carried along, like 007
    // A stored run's fingerprint must not change, but the first release named some columns differently and
    // dropped others. This is the name that it gave, if that was another, or "-" if it dropped the column.
    std::string fingerprint_name = {};
};

struct MemberTable {
    int size = 0;
    std::vector<MemberColumn> columns;
    std::vector<std::string> notes = {};  // on rows that were left out, or taken in doubt

    const MemberColumn* find(std::string_view name) const;
    std::vector<double> weights() const;  // the column `weight`, or all 1
    std::function<double(int column)> row(int member) const {
        return [this, member](int column) { return columns[column].values.at(member); };
    }
};

// Cells are separated by commas, semicolons, tabs, bars or spaces. The header is the row that names `nu`,
// or else the last one before the numbers begin. With `names` there need be none; "_" skips a column. Throws
// InputError.
MemberTable parse_member_table(std::string_view bytes, const std::string& file,
                               const std::vector<std::string>& names = {});

}  // namespace ensflow
