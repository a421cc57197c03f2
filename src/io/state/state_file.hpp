// The container of all that a run stores for its own later use. Numbers are little-endian.
//
//     "ENSFLOW\n"   version (4 bytes)   kind   contents   CRC-32 of all that precedes it (4 bytes)
//
// One function, transfer(archive, object), lists an object's parts for both writing and reading.
#pragma once

#include <cstring>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "io/escaping.hpp"
#include "io/files.hpp"

namespace ensflow {

// Raise it with any change to a transfer(), and keep reading the older versions.
constexpr std::uint32_t state_version = 4;

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;

template <class Derived>
class Archive {
  public:
    template <class... Parts>
    void operator()(Parts&... parts) {
        (one(parts), ...);
    }

    std::uint32_t format = state_version;  // of the file

  private:
    Derived& self() { return static_cast<Derived&>(*this); }

    template <class T>
    void one(T& part) {
        if constexpr (Scalar<T>) {
            self().bytes(&part, sizeof part);
        } else if constexpr (requires { typename T::mapped_type; }) {
            std::vector<std::pair<typename T::key_type, typename T::mapped_type>> entries(part.begin(),
                                                                                          part.end());
            one(entries);
            part = T(entries.begin(), entries.end());
        } else if constexpr (requires { typename T::second_type; }) {
            (*this)(part.first, part.second);
        } else if constexpr (requires { part.size(); }) {
            std::uint64_t size = part.size();
            one(size);
            self().fit(part, size);
            if constexpr (Scalar<typename T::value_type>)
                self().bytes(part.data(), size * sizeof(typename T::value_type));
            else
                for (auto& item : part) one(item);
        } else {
            transfer(self(), part);
        }
    }
};

// The file appears, whole, on commit(). `kind` says what it holds.
class StateWriter : public Archive<StateWriter> {
  public:
    StateWriter(const Path& path, std::string kind);
    void commit(bool durable = false);

    void bytes(const void* data, std::size_t size);
    template <class T>
    void fit(const T& /*container*/, std::uint64_t /*size*/) {}

  private:
    void flush();

    AtomicFile file_;
    std::string buffer_;
    std::uint32_t crc_ = 0;
};

// The file is not as it was written. Unlike a foreign or a newer one, it may be passed over.
struct DamagedFile : InputError {
    using InputError::InputError;
};

// Throws InputError, with the cause, unless the file is whole and of this kind.
class StateReader : public Archive<StateReader> {
  public:
    StateReader(Path path, const std::string& kind);
    DamagedFile damaged(const std::string& cause) const {
        return DamagedFile(path_.string(), " is damaged: ", cause);
    }

    void bytes(void* data, std::size_t size);
    template <class T>
    void fit(T& container, std::uint64_t size) {
        if (size > contents_.size() - position_) throw damaged("a count in it exceeds its length");
        if constexpr (requires { container.resize(size); }) container.resize(size);
        if (container.size() != size) throw damaged("a list in it has the wrong length");
    }

  private:
    Path path_;
    std::string contents_;
    std::size_t position_ = 0;
};

namespace detail {

void write_state(const Path& file, const std::string& kind, auto& object) {
    StateWriter out(file, kind);
    out(object);
    out.commit(true);
}

template <class T>
T read_state(const Path& file, const std::string& kind) {
    T object;
    StateReader(file, kind)(object);
    return object;
}

}  // namespace detail
}  // namespace ensflow
