// The errors of the quantities: their file, their table, and what is to be said of them.
#pragma once

#include "analysis/quantity_errors.hpp"
#include "io/results/output.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow::detail {

using QuantityErrors = std::vector<QuantityError>;

constexpr const char *errors_stem = "quantity_errors", *errors_file = "quantity_errors.csv";

Fingerprint errors_fingerprint(const RunInfo& info);  // all of a case that the errors depend on
void write_errors(ResultDirectory& directory, const Fingerprint& made_from, const QuantityErrors& errors);

// Those in a directory; none unless they are of this very case.
QuantityErrors stored_errors(const Path& directory, const RunInfo& info);

TextTable error_table(const QuantityErrors& errors);  // each quantity's worst member, if there are many
std::vector<std::string> error_doubts(const QuantityErrors& errors);  // where they cannot be relied on

// One line: how large the errors of these quantities are, or that they are unchecked.
std::string error_summary(const QuantityErrors& errors, const std::vector<std::string>& quantities);

std::string percent(double share);

}  // namespace ensflow::detail
