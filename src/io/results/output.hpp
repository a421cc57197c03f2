// Each output of a run is declared once, in its own file: which files it has, and how they are written,
// resumed, merged and shown. The commands know no output by name. A new one joins the list below.
#pragma once

#include "io/results/csv.hpp"
#include "io/results/frames.hpp"
#include "io/results/outcome.hpp"
#include "io/results/replacement.hpp"

namespace ensflow::detail {

struct Page;

struct StoredShard {
    Path path;
    RunInfo info;
};

struct MemoryNeed {
    double bytes;
    std::string cause;  // for the refusal, if it is the greatest
};

// An output fills in only the parts that it needs.
struct Output {
    Names growing = {};     // written while the run goes. A resume goes on with them
    Names closing = {};     // written when it has ended. A resume writes them again
    Names shown = {};       // made from what is stored, so that `ensflow report` writes them again too
    Names of_members = {};  // those above that hold one member's fields, which a user may delete from a shard

    // No one else's file may have one of those names, unless the case does not want this output. If the case
    // chooses the names, `named` gives those that are in the way.
    bool (*wanted)(const RunInfo&) = nullptr;
    Names (*named)(const RunInfo&) = nullptr;

    // Before a run. The first throws InputError if the disk at `out` is too small.
    void (*require_room)(const RunInfo&, const Path& out, bool resume) = nullptr;
    MemoryNeed (*memory)(const RunInfo&) = nullptr;

    std::unique_ptr<FrameFiles> (*at_frames)(const FrameFiles::Context&) = nullptr;
    void (*merge)(const std::vector<StoredShard>&, ResultDirectory&) = nullptr;
    void (*close)(ResultDirectory&, const RunInfo&, Outcome&) = nullptr;  // writes the closing files
    void (*show)(Page&) = nullptr;  // writes the shown files, and adds to the report
};

// Each is defined in the file of its output.
Output checkpoints_output(), start_output(), vtu_output(), npy_output(), grid_output(), tables_output(),
    flow_pictures_output(), modes_output(), spread_output(), quantities_output(), error_bars_output(),
    profiles_output(), history_charts_output(), page_output();

// The report shows them in this order. The checkpoints come first, since they must be the first to go when
// results are replaced: if that is cut short, no later run can resume from results that are half gone.
inline const std::vector<Output>& outputs() {
    static const std::vector all = {
        checkpoints_output(),    start_output(),      vtu_output(),           npy_output(),
        grid_output(),           tables_output(),     flow_pictures_output(), modes_output(),
        spread_output(),         quantities_output(), error_bars_output(),    profiles_output(),
        history_charts_output(), page_output()};
    return all;
}

inline bool is_wanted(const Output& output, const RunInfo& info) {
    return output.wanted == nullptr || output.wanted(info);
}

template <class Files>
std::unique_ptr<FrameFiles> open_frame_files(const FrameFiles::Context& run) {
    return std::make_unique<Files>(run);
}

}  // namespace ensflow::detail
