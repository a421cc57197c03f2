#include "io/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <fstream>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace ensflow {
namespace {

std::string last_failure() { return std::generic_category().message(errno); }

// On a Mac, fsync() stops at the drive's own cache. Not every file system there has the stronger call.
bool reaches_disk(int descriptor) {
#ifdef F_FULLFSYNC
    if (fcntl(descriptor, F_FULLFSYNC) == 0) return true;
#endif
    return fsync(descriptor) == 0;
}

}  // namespace

std::string read_file(const Path& path) {
    std::error_code failure;
    const std::uintmax_t size = std::filesystem::file_size(path, failure);
    if (failure) throw InputError("cannot read ", path.string(), ": ", failure.message());
    require_memory(2.0 * static_cast<double>(size), path.string() + " is too large");
    std::string bytes(size, '\0');
    if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size)))
        throw InputError("cannot read ", path.string(), ": ", last_failure());
    return bytes;
}

std::string detail::read_part(const Path& path, std::int64_t offset, std::int64_t size) {
    std::string bytes(size, '\0');
    std::ifstream file(path, std::ios::binary);
    bytes.resize(file.seekg(offset).read(bytes.data(), size).gcount());
    return bytes;
}

void detail::write_part(const Path& path, std::int64_t offset, std::string_view bytes) {
    OutputFile file(path, false);
    file.write_at(offset, bytes);
    file.close();
}

std::int64_t detail::size_of_file(const Path& path) {
    std::error_code absent;
    const std::uintmax_t size = std::filesystem::file_size(path, absent);
    return absent ? 0 : static_cast<std::int64_t>(size);
}

std::uintmax_t detail::for_each_piece_of(const Path& path,
                                         const std::function<void(std::string_view)>& visit) {
    std::ifstream file(path, std::ios::binary);
    std::string piece(std::clamp<std::int64_t>(size_of_file(path), 1, 1 << 20), '\0');
    std::uintmax_t total = 0;
    for (; file.read(piece.data(), std::ssize(piece)).gcount() > 0; total += file.gcount())
        visit(std::string_view(piece).substr(0, file.gcount()));
    return total;
}

bool detail::is_same_place(const Path& a, const Path& b) {
    std::error_code absent;
    const auto resolved = [&](const Path& path) { return std::filesystem::weakly_canonical(path, absent); };
    return std::filesystem::equivalent(resolved(a), resolved(b), absent);
}

void detail::sync_file(const Path& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    // Some systems cannot sync a directory, or a file that is open for reading. That is no failure.
    const bool failed = !reaches_disk(descriptor) && errno != EINVAL && errno != EBADF;
    const std::string cause = last_failure();
    close(descriptor);
    if (failed) throw RunError("cannot write ", path.string(), ": ", cause);
}

void detail::shorten_file(const Path& path, std::int64_t size) {
    if (size_of_file(path) <= size) return;
    std::error_code failure;
    std::filesystem::resize_file(path, size, failure);
    if (failure) throw RunError("cannot write ", path.string(), ": ", failure.message());
}

Path detail::nearest_existing(Path path) {
    std::error_code unknown;
    for (path = std::filesystem::absolute(path);
         !std::filesystem::exists(path, unknown) && path.has_relative_path();)
        path = path.parent_path();
    return path;
}

OutputFile::OutputFile(Path path, bool truncate)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (truncate ? O_TRUNC : 0), 0666)) {
    if (descriptor_ < 0) fail();
    size_ = lseek(descriptor_, 0, SEEK_END);
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::fail() const { throw RunError("cannot write ", path_.string(), ": ", last_failure()); }

void OutputFile::write_at(std::int64_t offset, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) fail();
        bytes.remove_prefix(written);
        offset += written;
    }
    size_ = std::max(size_, offset);
}

void OutputFile::append(std::string_view bytes) {
    try {
        write_at(size_, bytes);
    } catch (const RunError&) {
        [[maybe_unused]] const int ignored =
            ftruncate(descriptor_, size_);  // the first failure is the one to report
        throw;
    }
}

// Some network file systems have no locks; that is no reason to refuse.
bool OutputFile::try_lock() const {
    return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void OutputFile::sync() {
    if (!reaches_disk(descriptor_)) fail();
}

void OutputFile::close() {
    const int result = ::close(descriptor_);
    descriptor_ = -1;
    if (result != 0) fail();
}

AtomicFile::~AtomicFile() { unlink(temporary(path_).c_str()); }

void AtomicFile::commit(bool durable) {
    if (durable) file_.sync();
    file_.close();
    if (rename(temporary(path_).c_str(), path_.c_str()) != 0)
        throw RunError("cannot write ", path_.string(), ": ", last_failure());
}

void write_file(const Path& path, std::string_view bytes) {
    AtomicFile file(path);
    file.append(bytes);
    file.commit();
}

}  // namespace ensflow
