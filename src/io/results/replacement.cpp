#include "io/results/replacement.hpp"

#include <utility>

#include "io/lists.hpp"
#include "io/state/stored_state.hpp"

namespace ensflow::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* aside_folder = "replaced";
constexpr const char* overwritten_mark = "overwritten-";

// A folder such as fields/ may be a link to another disk, to which nothing can be renamed.
void move_file(const Path& from, const Path& to) {
    std::error_code failure;
    fs::create_directories(to.parent_path(), failure);
    fs::rename(from, to, failure);
    if (failure == std::errc::cross_device_link && fs::copy_file(from, to, failure))
        fs::remove(from, failure);
    if (failure) throw RunError("cannot move ", from.string(), " to ", to.string(), ": ", failure.message());
}

// With the folders inside it. One that holds a file stays.
void remove_if_empty(const Path& folder) {
    std::error_code stays;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, stays))
        if (entry.is_directory() && !entry.is_symlink()) remove_if_empty(entry.path());
    fs::remove(folder, stays);
}

}  // namespace

void Work::add(const Work& more) {
    for (const auto names : {&Work::replaced, &Work::planned, &Work::continued})
        append(this->*names, more.*names);
    if (!more.other_work) return;
    other_work = [first = other_work, second = more.other_work](const ResultDirectory& directory) {
        const std::string other = first ? first(directory) : "";
        return other.empty() ? second(directory) : other;
    };
}

std::string lost_parts(const Fingerprint& before, const Fingerprint& now) {
    if (std::string changed = differences(before, now); !changed.empty()) return changed;
    std::vector<std::string> lost;
    for (const Setting& part : before)
        if (find_setting(now, part.key) == nullptr) lost.push_back(part.key);
    return join(lost);
}

Work recorded_work(const std::string& stem, const Names& endings, const Fingerprint& made_from) {
    const Names files = mapped(endings, [&](const std::string& ending) { return stem + ending; });
    Work work{stem, files, files};
    work.replaced.push_back(record_name(stem));
    work.other_work = [=](const ResultDirectory& directory) -> std::string {
        const auto own = std::ranges::find_if(files, [&](const auto& file) { return directory.has(file); });
        if (own == files.end()) return "";
        if (!directory.has(record_name(stem)) || directory.checksum(*own).empty())
            return text("results in ", *own, " of which it is not known what they were made from",
                        other_choices);
        const std::string changed =
            lost_parts(read_fingerprint(directory.path() / record_name(stem)), made_from);
        return changed.empty() ? ""
                               : text("the results of a different case in ", *own, ", which differs in ",
                                      changed, other_choices);
    };
    return work;
}

void write_recorded(ResultDirectory& directory, const Work& work, const Fingerprint& made_from,
                    const std::vector<std::string>& contents) {
    for (int k = 0; k < count(contents); ++k) directory.write(work.planned[k], contents[k]);
    write_fingerprint(directory.claim(record_name(work.name)), made_from);
}

void require_replaceable(const ResultDirectory& directory, const Work& work, bool overwrite) {
    directory.require_free(work.planned);
    if (overwrite) return;
    if (const std::string other = work.other_work ? work.other_work(directory) : ""; !other.empty())
        throw InputError(directory.path().string(), " holds ", other);
    for (const Names* names : {&work.replaced, &work.continued})
        for (const std::string& name : *names)
            for (const std::string& file : directory.listed(name))
                if (directory.is_changed(file))
                    throw InputError(
                        (directory.path() / file).string(),
                        " has been changed since ensflow wrote it, and would be replaced: move or delete it",
                        work.continued.empty() ? ", or give --overwrite" : "");
}

Replacement::Replacement(ResultDirectory& directory, Work work, bool overwrite, Warn warn)
    : directory_(directory), work_(std::move(work)), overwrite_(overwrite), warn_(std::move(warn)) {
    require_replaceable(directory, work_, overwrite);
    for (int number = 1; folder_.empty() || fs::exists(folder_); ++number)
        folder_ = directory.path() / aside_folder /
                  text(work_.name, "-", overwrite ? overwritten_mark : "", number);
    if (work_.worth_keeping) directory.set_aside_ = [this](const std::string& file) { set_aside(file); };
    try {
        for (const std::string& name : work_.replaced) directory.remove(name);
    } catch (const std::exception&) {
        work_.replaced = {};  // none of them is new yet
        undo();
        throw;
    }
}

// The folder gets a copy of the list, so it is a directory of results like any other.
void Replacement::set_aside(const std::string& file) {
    if (old_.empty()) {
        fs::create_directories(folder_);
        write_file(folder_ / ResultDirectory::list_name,
                   read_file(directory_.path() / ResultDirectory::list_name));
    }
    const std::string checksum = directory_.checksum(file);
    move_file(directory_.path() / file, folder_ / file);
    old_[file] = checksum;
}

// The disk may be full, so the files are moved before the list is written to.
void Replacement::undo() noexcept {
    directory_.set_aside_ = {};
    try {
        for (const std::string& name : work_.replaced) directory_.remove(name);
        for (const auto& [file, checksum] : old_) {
            move_file(folder_ / file, directory_.path() / file);
            directory_.touched_.erase(file);
        }
        const std::map<std::string, std::string> restored = std::exchange(old_, {});
        fs::remove(folder_ / ResultDirectory::list_name);
        remove_if_empty(folder_.parent_path());
        for (const auto& [file, checksum] : restored)
            if (checksum != directory_.checksum(file)) directory_.record(file, checksum);
    } catch (const std::exception&) {  // what has not come back is still in the folder
    }
}

Replacement::~Replacement() {
    if (!keeps_new_) undo();
    directory_.set_aside_ = {};
    if (has_old() && warn_)
        warn_(text("this has not ended well, so the files that it was to replace are kept in ",
                   folder_.string()));
}

int Replacement::end_with(int exit_status) {
    keep_new();
    if (exit_status == 0) succeed();
    return exit_status;
}

// What an attempt with --overwrite has set aside was other work, so only another --overwrite deletes it.
void Replacement::succeed() {
    keep_new();
    old_ = {};
    std::error_code none;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_.parent_path(), none)) {
        const std::string name = entry.path().filename().string();
        if (!name.starts_with(work_.name + "-") || !fs::exists(entry.path() / ResultDirectory::list_name) ||
            (!overwrite_ && name.find(overwritten_mark) != std::string::npos))
            continue;
        ResultDirectory(entry.path()).remove("");
        fs::remove(entry.path() / ResultDirectory::list_name);
    }
    if (!none) remove_if_empty(folder_.parent_path());
}

}  // namespace ensflow::detail
