// The last state of a stored run, as the start of another. The source is only read, and only when it is
// needed. A run keeps a copy of what it takes, so that it can be resumed when the source has gone.
#pragma once

#include <mutex>

#include "analysis/interpolation.hpp"
#include "io/results/directory.hpp"
#include "io/state/run_info.hpp"

namespace ensflow::detail {

// All of these throw InputError, with the cause, if the source does not suit the case.
class StoredStart {
  public:
    StoredStart(Path source, std::string where, const Case& c);

    std::vector<Flow> flows(const QuadraticMesh& mesh, const std::vector<int>& members);  // from any thread

    void require_apart_from(const Path& out) const;

    // Reads the source, unless its flows are here already, and adds them to what the results are made from.
    void add_to(Fingerprint& problem);

    // Takes what this run needs, and returns warnings. To resume, it takes the copy in `out` if there is one.
    std::vector<std::string> prepare(RunInfo& info, const Path& out, bool resume);
    void require_flows();                         // which a resume may have found neither here nor there
    void write_copy(ResultDirectory& directory);  // unless it came from there

    struct Contents {
        std::uint64_t digest = 0;  // of the source's velocities
        std::vector<std::string> scalars;
        bool one_for_all = false;
        std::map<int, Flow> flows;  // by member
    };

  private:
    template <class... Parts>
    InputError refusal(const Parts&... cause) const {
        return InputError(where_, ": cannot start from ", source_.string(), ": ", cause...);
    }
    Interpolation interpolation_to(const QuadraticMesh& mesh) const;
    void read_source();
    void take_last_states(const RunInfo& stored);
    std::vector<std::string> check_scalars() const;

    Path source_;
    std::string where_;  // in the case file
    int members_;
    std::vector<CarriedScalar> scalars_;  // of the case

    std::mutex lock_;
    QuadraticMesh mesh_;  // of contents_
    Contents contents_;
    bool is_new_ = false;  // it has come from the source
};

// For a stored run of a release up to 0.3, whose start is known only from its copy.
void add_start_of_copy(const Path& directory, Fingerprint& problem);

}  // namespace ensflow::detail
