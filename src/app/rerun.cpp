#include "app/rerun.hpp"

#include "io/state/stored_start.hpp"

namespace ensflow::detail {

RunInfo describe_rerun(const Case& c) {
    RunInfo info = describe_run(c, {});
    if (c.stored_start) c.stored_start->add_to(info.problem);
    return info;
}

Rerun::Rerun(const Arguments& given, Console& to)
    : arguments(given), console(to), c(given.the_case()), info(describe_rerun(c)) {
    console.warn(info.warnings);
}

Fingerprint Rerun::with_options(Fingerprint parts, const std::vector<std::string>& options) const {
    for (const std::string& option : options)
        parts.push_back({option, arguments.last(option).value_or("not given")});
    return parts;
}

int Rerun::carry_out(ResultDirectory& directory, const Work& work, const std::function<void()>& compute,
                     const std::function<int()>& write) const {
    require_replaceable(directory, work, arguments.has("--overwrite"));
    compute();
    Replacement replacement(directory, work, arguments.has("--overwrite"), console.warner());
    return replacement.end_with(write());
}

int Rerun::study(const std::string& suffix_of_out, const std::string& stem, const Names& endings,
                 const Fingerprint& made_from,
                 const std::function<std::vector<std::string>()>& compute) const {
    ResultDirectory directory(arguments.out(suffix_of_out));
    const Work work = recorded_work(stem, endings, made_from);
    std::vector<std::string> contents;
    const auto write = [&] {
        write_recorded(directory, work, made_from, contents);
        console.say("Results: ", join(work.planned), " in ", directory.path().string());
        return 0;
    };
    return carry_out(
        directory, work, [&] { contents = compute(); }, write);
}

}  // namespace ensflow::detail
