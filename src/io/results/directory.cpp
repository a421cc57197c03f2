#include "io/results/directory.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "base/checksum.hpp"
#include "base/error.hpp"

namespace ensflow {
namespace {

namespace fs = std::filesystem;

Path created(Path path) {
    std::error_code failure;
    fs::create_directories(path, failure);
    if (failure) throw RunError("cannot create the directory ", path.string(), ": ", failure.message());
    return path;
}

bool stays_inside(const Path& name) {
    return name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

// "fields/mode_0012.vtu" gives "fields/mode_#.vtu".
std::string with_numbers_masked(std::string file) {
    constexpr std::size_t least_digits = 4;
    for (std::size_t at = 0; at < file.size(); ++at)
        if (const std::size_t end = std::min(file.find_first_not_of("0123456789", at), file.size());
            end >= at + least_digits)
            file.replace(at, end - at, "#");
    return file;
}

bool matches(const std::string& file, const std::string& name) {
    return Path(name).has_extension() ? file == name || with_numbers_masked(file) == name
                                      : file.starts_with(name);
}

bool present(const Path& path) {
    std::error_code ignored;
    return fs::exists(fs::symlink_status(path, ignored));
}

InputError foreign(const Path& file) {
    return InputError(file.string(),
                      " was not written by ensflow, and is in the way: move it, or choose another --out");
}

// Empty for a file of nothing but zeros, which is what a power loss may leave. It holds nothing to lose.
std::string checksum_on_disk(const Path& file) {
    std::uint32_t crc = 0;
    bool blank = true;
    detail::for_each_piece_of(file, [&](std::string_view piece) {
        crc = crc32(piece, crc);
        blank = blank && piece.find_first_not_of('\0') == std::string_view::npos;
    });
    return blank ? "" : std::to_string(crc);
}

}  // namespace

ResultDirectory::ResultDirectory(Path path)
    : path_(created(std::move(path))), list_(path_ / list_name, false) {
    if (!list_.try_lock())
        throw InputError(path_.string(), " is in use by another run: choose another --out");
    std::string contents = read_file(path_ / list_name);
    if (!contents.empty() && !contents.ends_with('\n')) list_.append("\n");
    std::replace(contents.begin(), contents.end(), '\0', '\n');  // a power loss may leave zeros
    std::istringstream lines(contents);
    for (std::string line; std::getline(lines, line);) {
        const std::size_t gap = line.starts_with('=') ? line.find(' ') : std::string::npos;
        const bool whole = gap != std::string::npos;
        if (line.starts_with('-'))
            files_.erase(line.substr(1));
        else if (const std::string name = whole ? line.substr(gap + 1) : line;
                 !name.empty() && stays_inside(name))
            files_[name] = whole ? line.substr(1, gap - 1) : "";
    }
}

ResultDirectory::~ResultDirectory() {
    try {
        for (const std::string& file : touched_)
            if (!present(path_ / file))
                list_.append("-" + file + "\n");
            else if (files_[file].empty() && !file.starts_with("state/"))
                record(file, checksum_on_disk(path_ / file));
    } catch (const std::exception&) {  // the rest have no checksums, as after a kill
    }
}

void ResultDirectory::record(const std::string& file, const std::string& checksum) {
    const std::lock_guard guard(lock_);
    list_.append(checksum.empty() ? file + "\n" : text("=", checksum, " ", file, "\n"));
    files_[file] = checksum;
}

std::string ResultDirectory::checksum(const std::string& file) const {
    const std::lock_guard guard(lock_);
    return files_.contains(file) && present(path_ / file) ? files_.at(file) : "";
}

bool ResultDirectory::is_changed(const std::string& file) const {
    const std::string recorded = checksum(file), now = recorded.empty() ? "" : checksum_on_disk(path_ / file);
    return !now.empty() && now != recorded;
}

std::vector<std::string> ResultDirectory::listed(const std::string& name) const {
    const std::lock_guard guard(lock_);
    const std::string start = name.substr(0, name.find('#'));
    std::vector<std::string> found;
    for (auto own = files_.lower_bound(start); own != files_.end() && own->first.starts_with(start); ++own)
        if (matches(own->first, name) && present(path_ / own->first)) found.push_back(own->first);
    return found;
}

std::vector<std::string> ResultDirectory::strangers(const std::string& name) const {
    const Path folder = Path(name).parent_path();
    std::vector<std::string> found;
    std::error_code no_folder;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_ / folder, no_folder)) {
        const std::string file = (folder / entry.path().filename()).string();
        const bool temporary = entry.path().extension() == AtomicFile::temporary("name").extension();
        if (!files_.contains(file) && !temporary && matches(file, name)) found.push_back(file);
    }
    return found;
}

void ResultDirectory::require_free(const std::vector<std::string>& names) const {
    for (const std::string& name : names)
        if (const std::vector<std::string> files = strangers(name); !files.empty())
            throw foreign(path_ / files[0]);
}

void ResultDirectory::adopt(const std::string& start, const std::string& extension) {
    for (const char* numbers : {"", "#", "#_#", "_#"})
        for (const std::string& file : strangers(text(start, numbers, extension))) record(file, "");
}

Path ResultDirectory::claim(const std::string& name) {
    const std::lock_guard guard(lock_);
    Path file = path_ / name;
    created(file.parent_path());
    if (!files_.contains(name) && present(file)) throw foreign(file);
    if (!files_.contains(name) || !files_[name].empty()) {
        record(name, "");
        // To sync for each of the many new files in folders would be slow. If their lines are lost, adopt()
        // finds them. But a file that is altered must not be left with its old checksum.
        if (!Path(name).has_parent_path() || present(file)) list_.sync();
    }
    touched_.insert(name);
    return file;
}

void ResultDirectory::write(const std::string& name, std::string_view bytes) {
    write_file(claim(name), bytes);
    record(name, std::to_string(crc32(bytes)));
}

void ResultDirectory::stream(const std::string& name, const std::function<void(const Sink&)>& produce) {
    constexpr std::size_t bytes_at_once = 1'000'000;
    AtomicFile out(claim(name));
    std::string held;
    produce([&](std::string_view piece) {
        held += piece;
        if (held.size() > bytes_at_once) out.append(std::exchange(held, {}));
    });
    out.append(held);
    out.commit();
}

void ResultDirectory::copy(const Path& from, const std::string& name) {
    if (!present(from / name)) throw InputError("cannot read ", (from / name).string());
    AtomicFile out(claim(name));
    if (detail::for_each_piece_of(from / name, [&](std::string_view piece) { out.append(piece); }) !=
        fs::file_size(from / name))
        throw InputError("cannot read ", (from / name).string());
    out.commit(true);
}

void ResultDirectory::remove(const std::string& name) {
    const std::lock_guard guard(lock_);
    for (const std::string& own : listed(name)) {
        if (set_aside_ && !touched_.contains(own)) set_aside_(own);
        touched_.insert(own);
        for (const Path& file : {path_ / own, AtomicFile::temporary(path_ / own)}) {
            std::error_code failure;
            fs::remove(file, failure);
            if (failure) throw RunError("cannot remove ", file.string(), ": ", failure.message());
        }
    }
}

}  // namespace ensflow
