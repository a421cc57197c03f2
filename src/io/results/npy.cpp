// npy/: an array of the frames of each chosen member, with the mesh and the times.
#include "io/results/npy.hpp"

namespace ensflow::detail {
namespace {

std::string npy_name(int member) { return "npy/" + member_stem(member) + ".npy"; }

class MemberArrays : public FrameFiles {
  public:
    using FrameFiles::FrameFiles;

    // The header is rewritten with every frame, so the file can be loaded while the run goes on.
    std::string write(int member, int slot, const Flow& flow, const FrameValues& /*values*/) override {
        if (!is_chosen(member)) return "";
        std::vector<double> values;
        for (int i = 0; i < count(flow.u); ++i) {
            values.insert(values.end(), {flow.u[i], flow.v[i], flow.p[i]});
            for (const std::vector<double>& scalar : flow.scalars) values.push_back(scalar[i]);
        }
        const Path file = directory_.claim(npy_name(member));
        write_part(file, bytes(slot), bytes_of(values));
        write_part(file, 0, header(slot + 1));
        write_index(slot + 1);
        return npy_name(member);
    }

    // A missing file is no damage, since a user may delete fields. One that is cut short is.
    bool is_whole(int member, int slot) override {
        return !is_chosen(member) || size_of(member) >= bytes(slot + 1) ||
               !std::filesystem::exists(directory_.path() / npy_name(member));
    }

    void rewind(int member, int kept_slots) override {
        if (kept_slots == 0) directory_.remove(npy_name(member));
        if (size_of(member) <= bytes(kept_slots) || !directory_.has(npy_name(member))) return;
        const Path file = directory_.claim(npy_name(member));
        write_part(file, 0, header(kept_slots));
        shorten_file(file, bytes(kept_slots));
        const std::lock_guard guard(lock_);
        indexed_ = 0;
    }

    void copy(const Path& shard, const Group& members) override {
        for (const int member : members)
            if (is_chosen(member)) directory_.copy_if_there(shard, npy_name(member));
    }

    // The times serve the grid too, which has room for all frames.
    void finish() override {
        const bool grid = info_.output.grid[0] > 0;
        indexed_ = 0;
        if (grid || !info_.output.npy_members.empty()) write_index(grid ? count(frames_.list()) : 0);
    }

  private:
    bool is_chosen(int member) const { return std::ranges::binary_search(info_.output.npy_members, member); }
    std::int64_t size_of(int member) const { return size_of_file(directory_.path() / npy_name(member)); }
    std::string header(int slots) const {
        return npy_header("<f8",
                          text(slots, ", ", frames_.mesh().nodes.size(), ", ", 3 + info_.scalars.size()));
    }
    std::int64_t bytes(int slots) const {
        return npy_header_size +
               std::int64_t{8} * (3 + count(info_.scalars)) * slots * count(frames_.mesh().nodes);
    }

    // times.npy serves all members, so it is as long as the file of the member that has come furthest.
    void write_index(int slots) {
        const std::lock_guard guard(lock_);
        if (indexed_ > 0 && slots <= indexed_) return;
        if (const QuadraticMesh& mesh = frames_.mesh(); indexed_ == 0) {
            directory_.write("npy/nodes.npy",
                             npy_header("<f8", text(mesh.nodes.size(), ", 2")).append(bytes_of(mesh.nodes)));
            directory_.write(
                "npy/triangles.npy",
                npy_header("<i4", text(mesh.triangles.size(), ", 6")).append(bytes_of(mesh.triangles)));
            for (const int member : info_.output.npy_members)
                while (bytes(slots + 1) <= size_of(member) && slots < count(frames_.list())) ++slots;
        }
        OutputFile file(directory_.claim("npy/times.npy"), indexed_ == 0);
        for (; indexed_ < slots; ++indexed_)
            file.write_at(npy_header_size + std::int64_t{8} * indexed_,
                          bytes_of(std::array{frames_.time(frames_.list()[indexed_])}));
        file.write_at(0, npy_header("<f8", text(slots, ",")));
        file.close();
    }

    std::mutex lock_;
    int indexed_ = 0;  // the frames in times.npy
};

}  // namespace

std::string npy_header(const char* type, const std::string& shape) {
    std::string header = std::string("\x93NUMPY\1\0\x76\0", 10) +
                         text("{'descr': '", type, "', 'fortran_order': False, 'shape': (", shape, "), }");
    header.resize(npy_header_size - 1, ' ');
    return header + '\n';
}

Output npy_output() {
    return {.growing = {"npy/member_#.npy", "npy/nodes.npy", "npy/times.npy", "npy/triangles.npy"},
            .of_members = {"npy/member_#.npy"},
            .at_frames = open_frame_files<MemberArrays>};
}

}  // namespace ensflow::detail
