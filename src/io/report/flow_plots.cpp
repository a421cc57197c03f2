#include "io/report/flow_plots.hpp"

#include "io/plot/pictures.hpp"
#include "io/report/member_row.hpp"
#include "io/results/history_charts.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_frames = 100;
constexpr std::size_t film_bytes = 5'000'000;

constexpr const char* player_script = R"(
const player = document.getElementById('player'), [button, slider, clock] = player.querySelector('p').children;
let timer = 0;
const show = () => {
    player.querySelector('image').setAttribute('href', 'data:image/png;base64,' + images[slider.value]);
    clock.textContent = 't = ' + times[slider.value];
};
const stop = () => { clearInterval(timer); timer = 0; button.textContent = 'Play'; };
button.onclick = () => {
    if (timer) return stop();
    button.textContent = 'Pause';
    timer = setInterval(() => { slider.value = (+slider.value + 1) % images.length; show(); }, 100);
};
slider.oninput = () => { stop(); show(); };
button.hidden = slider.hidden = false;
)";

}  // namespace

std::vector<Plot> flow_plots(const RunInfo& info, const Outcome& outcome, const Frames& frames) {
    struct Subject {
        FrameValues values;
        std::string name, whose;
        Shading of_vorticity;
        const Flow* steady = nullptr;  // if its streamlines are drawn
    };
    std::vector<Subject> subjects;
    const int scalars = count(info.scalars), each = scalars + 3;
    const auto when = [&](double time) { return info.time.steady ? "" : text(", t = ", time); };
    for (const auto& [member, portrait] : outcome.portraits)
        if (portrait.time > 0 || !info.time.steady)
            subjects.push_back(
                {FrameValues(frames.mesh(), portrait.flow), text("member_", member + 1),
                 member_label(info, member) + when(portrait.time), Shading::diverging,
                 has_streamlines(info, outcome, member, portrait.flow) ? &portrait.flow : nullptr});
    if (const std::optional<FrameSums> sums = frames.complete_sums(frames.list().back())) {
        subjects.push_back({FrameValues(sums->moments.mean(), scalars), "mean", "mean" + when(sums->time),
                            Shading::diverging});
        subjects.push_back({FrameValues(sums->moments.deviation(), scalars), "std",
                            "standard deviation" + when(sums->time), Shading::clipped});
    }
    std::vector<Plot> plots(each * subjects.size());
    parallel_for(count(plots), [&](int k) {
        const auto& [values, name, whose, of_vorticity, steady] = subjects[k / each];
        if (const int s = k % each; s < scalars)
            plots[k] = {name + "_" + info.scalars[s],
                        field_picture(frames.mesh(), values.scalar(s), info.scalars[s] + ": " + whose)};
        else if (s == scalars && steady != nullptr)
            plots[k] = {name + "_speed",
                        streamline_picture(frames.mesh(), *steady, values[FrameValues::speed],
                                           "speed and streamlines: " + whose)};
        else if (s == scalars)
            plots[k] = {name + "_speed",
                        field_picture(frames.mesh(), values[FrameValues::speed], "speed: " + whose)};
        else if (s == scalars + 1)
            plots[k] = {name + "_vorticity", field_picture(frames.mesh(), values[FrameValues::curl],
                                                           "vorticity (clipped): " + whose, of_vorticity)};
        else
            plots[k] = {name + "_pressure",
                        field_picture(frames.mesh(), values[FrameValues::pressure], "pressure: " + whose)};
    });
    return plots;
}

// If all the frames would be too many, it takes the last ones: skipping some could turn the motion backwards.
std::string player_html(const RunInfo& info, const Frames& frames) {
    if (info.output.vtu_members.empty()) return "";
    const int member = info.output.vtu_members[0];
    const bool of_scalar = !info.scalars.empty();
    const std::string shown = of_scalar ? info.scalars[0] : "vorticity";
    std::vector<std::vector<double>> fields;
    std::vector<std::string> times;
    for (auto frame = frames.list().rbegin(); frame != frames.list().rend() && count(fields) < most_frames;
         ++frame) {
        std::optional<std::vector<double>> values =
            frames.list().size() < 3 ? std::nullopt : frames.read_field(member, *frame, shown);
        if (!values) continue;
        fields.insert(fields.begin(), std::move(*values));
        times.insert(times.begin(), significant(frames.time(*frame), 6));
    }
    if (fields.size() < 3) return "";
    Film film = field_film(frames.mesh(), fields,
                           shown + (of_scalar ? ": " : " (clipped): ") + member_label(info, member),
                           of_scalar ? Shading::whole_range : Shading::diverging);
    std::size_t bytes = 0;
    for (const std::string& image : film.images) bytes += image.size();
    for (; bytes > film_bytes; times.erase(times.begin()), film.images.erase(film.images.begin()))
        bytes -= film.images[0].size();
    return text("<div id='player'>", film.picture,
                "<p><button hidden>Play</button> <input hidden type='range' aria-label='frame' max='",
                times.size() - 1, "' value='", times.size() - 1, "'> <span>t = ", times.back(),
                "</span></p></div>\n<script type='module'>\nconst times = [", join(times),
                "];\nconst images = ['", join(film.images, "',\n'"), "'];", player_script, "</script>\n");
}

}  // namespace ensflow::detail
