// fields/: a VTU file for each frame of the chosen members and of the statistics, and an index of each
// series.
#include "io/results/output.hpp"
#include "io/results/vtk.hpp"

namespace ensflow {
namespace detail {
namespace {

std::string vtu_name(const std::string& stem, int frame) {
    return text("fields/", stem, "_", zero_padded(frame, 6), ".vtu");
}

void add_arrays(const FrameValues& values, const std::vector<std::string>& scalars, const std::string& suffix,
                std::vector<NodeArray>& arrays) {
    arrays.push_back({"velocity" + suffix, values[FrameValues::u], values[FrameValues::v]});
    arrays.push_back({"pressure" + suffix, values[FrameValues::pressure]});
    arrays.push_back({"vorticity" + suffix, values[FrameValues::curl]});
    if (!suffix.empty()) arrays.push_back({"speed" + suffix, values[FrameValues::speed]});
    for (int s = 0; s < count(scalars); ++s) arrays.push_back({scalars[s] + suffix, values.scalar(s)});
}

class VtuSeries : public FrameFiles {
  public:
    using FrameFiles::FrameFiles;

    std::string write(int member, int slot, const Flow& /*flow*/, const FrameValues& values) override {
        if (!is_chosen(member)) return "";
        std::vector<NodeArray> arrays;
        add_arrays(values, info_.scalars, "", arrays);
        write_vtu(name_of(member, slot), arrays);
        extend_index(member_stem(member), frames_.list()[slot]);
        return name_of(member, slot);
    }

    // A missing file is no damage, since a user may delete fields. One that is cut short is.
    bool is_whole(int member, int slot) override {
        constexpr std::string_view ending = "</VTKFile>\n";
        const Path file = directory_.path() / name_of(member, slot);
        return !is_chosen(member) || !std::filesystem::exists(file) ||
               read_part(file, std::max<std::int64_t>(0, size_of_file(file) - count(ending)),
                         count(ending)) == ending;
    }

    void rewind(int member, int kept_slots) override {
        if (!is_chosen(member)) return;
        for (int slot = kept_slots; slot < count(frames_.list()); ++slot)
            directory_.remove(name_of(member, slot));
        const std::lock_guard guard(lock_);
        write_index(member_stem(member));
        begun_.erase(member_stem(member));
    }

    void remove_stale() override {
        for (const std::string& name : directory_.listed("fields/member_#_#.vtu"))
            if (!std::ranges::binary_search(frames_.list(), std::atoi(&name[name.rfind('_') + 1])))
                directory_.remove(name);
    }

    void copy(const Path& shard, const Group& members) override {
        for (const int member : members)
            for (int slot = 0; is_chosen(member) && slot < count(frames_.list()); ++slot)
                directory_.copy_if_there(shard, name_of(member, slot));
    }

    void finish() override {
        for (const int frame : frames_.list()) {
            const std::optional<FrameSums> sums = frames_.complete_sums(frame);
            if (!sums) continue;
            const FrameValues means(sums->moments.mean(), count(info_.scalars)),
                deviations(sums->moments.deviation(), count(info_.scalars));
            std::vector<NodeArray> arrays;
            add_arrays(means, info_.scalars, "_mean", arrays);
            add_arrays(deviations, info_.scalars, "_std", arrays);
            write_vtu(vtu_name("statistics", frame), arrays);
        }
        write_index("statistics");
        for (const int member : info_.output.vtu_members) write_index(member_stem(member));
    }

  private:
    bool is_chosen(int member) const { return std::ranges::binary_search(info_.output.vtu_members, member); }
    std::string name_of(int member, int slot) const {
        return vtu_name(member_stem(member), frames_.list()[slot]);
    }

    void write_vtu(const std::string& name, const std::vector<NodeArray>& arrays) {
        directory_.stream(name, [&](const auto& write) { stream_vtu(frames_.mesh(), arrays, write); });
    }

    void write_index(const std::string& stem) {
        std::vector<std::pair<double, std::string>> files;
        for (const int frame : frames_.list())
            if (directory_.has(vtu_name(stem, frame)))
                files.emplace_back(frames_.time(frame), Path(vtu_name(stem, frame)).filename());
        if (files.empty()) return directory_.remove("fields/" + stem + ".pvd");
        directory_.write("fields/" + stem + ".pvd", pvd_text(files));
    }

    // The new entry overwrites the file's closing tags, and ends with them, so the file is not written anew.
    void extend_index(const std::string& stem, int frame) {
        const std::lock_guard guard(lock_);
        if (begun_.insert(stem).second) return write_index(stem);
        const std::string one = pvd_text({{frames_.time(frame), Path(vtu_name(stem, frame)).filename()}});
        const Path path = directory_.claim("fields/" + stem + ".pvd");
        write_part(path,
                   size_of_file(path) - static_cast<std::int64_t>(one.size() - one.find("</Collection>")),
                   one.substr(one.find("<DataSet")));
    }

    std::mutex lock_;
    std::set<std::string> begun_;  // the series whose indexes are up to date
};

}  // namespace

Output vtu_output() {
    return {.growing = {"fields/member_#_#.vtu", "fields/member_#.pvd"},
            .closing = {"fields/statistics_#.vtu", "fields/statistics.pvd"},
            .of_members = {"fields/member_#_#.vtu"},
            .at_frames = open_frame_files<VtuSeries>};
}

}  // namespace detail

std::optional<std::vector<double>> Frames::read_field(int member, int frame, const std::string& field) const {
    const std::string name = detail::vtu_name(detail::member_stem(member), frame);
    if (!directory_.has(name)) return std::nullopt;
    std::vector<double> values = detail::vtu_values(read_file(directory_.path() / name), field);
    if (values.size() != mesh_.nodes.size()) return std::nullopt;
    return values;
}

}  // namespace ensflow
