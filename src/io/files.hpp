// Reading and writing whole files. A failed write is a RunError, and never damages the file's old contents.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace ensflow {

using Path = std::filesystem::path;

std::string read_file(const Path& path);  // throws InputError

namespace detail {
// So many bytes from an offset; fewer if the file is short or missing.
std::string read_part(const Path& path, std::int64_t offset, std::int64_t size);
void write_part(const Path& path, std::int64_t offset, std::string_view bytes);  // the rest stays
std::int64_t size_of_file(const Path& path);                                     // 0 if it is missing
// Hands over a whole file, a megabyte at a time. Returns how many bytes could be read.
std::uintmax_t for_each_piece_of(const Path& path, const std::function<void(std::string_view)>& visit);
bool is_same_place(const Path& a, const Path& b);  // even by way of a directory that is still to be made
void sync_file(const Path& path);                  // waits for the disk; a directory will do too
void shorten_file(const Path& path, std::int64_t size);  // if it is there, and longer
Path nearest_existing(Path path);                        // itself, or a directory above it
}  // namespace detail

// An open file that reports every failure.
class OutputFile {
  public:
    OutputFile(Path path, bool truncate);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    void append(std::string_view bytes);  // all of them or none
    void write_at(std::int64_t offset, std::string_view bytes);

    bool try_lock() const;  // against other processes, until it is closed
    void sync();            // waits for the disk
    void close();

  private:
    [[noreturn]] void fail() const;

    Path path_;
    int descriptor_;
    std::int64_t size_ = 0;
};

// Written under a temporary name, and put in place by commit(): readers see the old file or the new one.
class AtomicFile {
  public:
    explicit AtomicFile(const Path& path) : path_(path), file_(temporary(path), true) {}
    AtomicFile(const AtomicFile&) = delete;
    AtomicFile& operator=(const AtomicFile&) = delete;
    ~AtomicFile();

    static Path temporary(const Path& path) { return path.string() + ".ensflow-part"; }
    void append(std::string_view bytes) { file_.append(bytes); }
    void commit(bool durable = false);

  private:
    Path path_;
    OutputFile file_;
};

void write_file(const Path& path, std::string_view bytes);  // atomically

}  // namespace ensflow
