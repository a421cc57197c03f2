// Two directories of results agree, to solver tolerance, in all that does not measure the solver itself.
#pragma once

#include "io/results/stored_state.hpp"
#include "support/checks.hpp"

namespace ensflow {

constexpr const char* stirred = "tests/fixtures/stirred.ini";

inline void check_same_table(const Path& file, const Path& expected) {
    const Csv a(file), b(expected);
    REQUIRE(a.names() == b.names());
    REQUIRE(a.rows() == b.rows());
    int different = 0;
    for (const std::string& name : a.names())
        for (int row = 0; name != "iterations" && row < a.rows(); ++row)
            if (a.cell(row, name) != b.cell(row, name) &&
                !(std::abs(a(row, name) - b(row, name)) < 1e-7 * (1 + std::abs(b(row, name)))))
                ++different;
    CHECK_MESSAGE(different == 0, file.string());
}

inline void check_same_results(const Path& directory, const Path& expected) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(expected)) {
        const Path name = entry.path().lexically_relative(expected), extension = name.extension();
        REQUIRE_MESSAGE(std::filesystem::exists(directory / name), name.string());
        if (extension == ".csv") check_same_table(directory / name, entry.path());
        if (extension == ".pvd") CHECK(read_file(directory / name) == read_file(entry.path()));
        if (extension == ".npy" || extension == ".vtu")
            CHECK(std::filesystem::file_size(directory / name) == entry.file_size());
        if (!name.string().starts_with("state/sums_")) continue;
        const Moments a = read_frame_sums(directory / name).moments,
                      b = read_frame_sums(entry.path()).moments;
        CHECK(largest_difference(a.mean(), b.mean()) + largest_difference(a.deviation(), b.deviation()) <
              1e-7);
    }
}

}  // namespace ensflow
