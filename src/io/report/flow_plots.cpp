// Pictures of the flow: a row of members from across the sweep, the last fields, and a player of the frames.
#include "io/report/page.hpp"
#include "io/state/checkpoints.hpp"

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

// Whether the member's flow is steady, or has been marched until it no longer changes. The energy and the
// enstrophy are judged by their range over the last tenth of the steps.
bool is_steady_at_end(const RunInfo& info, const Outcome& outcome, int member) {
    constexpr double settled = 1e-4;  // a periodic wake's energy swings by several times as much
    constexpr int least_steps = 10;
    const std::vector<Outcome::Place> places = outcome.places();
    const auto place = std::ranges::find(places, member, &Outcome::Place::member);
    if (place == places.end() || !outcome.finished(info, place->record->group)) return false;
    HistoryCursor cursor(outcome.directory, place->record->group, place->record->history);
    const int last = cursor.steps();
    if (info.time.steady || last < least_steps) return info.time.steady;
    const std::span<const double> end = place->record->history.row(last, place->j);
    for (int step = last - last / least_steps; step < last; ++step)
        for (const int column : {History::energy, History::enstrophy})
            if (std::abs(cursor.holding(step).row(step, place->j)[column] - end[column]) >
                settled * end[column])
                return false;
    return true;
}

// Streamlines are drawn only of a steady flow that is more than noise.
// In a fluid at rest under its weight, the velocity is only the rounding of the pressure.
bool has_streamlines(const RunInfo& info, const Outcome& outcome, int member, const Flow& flow) {
    constexpr double least_share = 1e-9;  // of the pressure, for the stresses of the flow
    double speed = 0, pressure = 0;
    for (int node = 0; node < count(flow.u); ++node) {
        speed = std::max(speed, length({flow.u[node], flow.v[node]}));
        pressure = std::max(pressure, std::abs(flow.p[node]));
    }
    const Box box = bounding_box(info.mesh.vertices);
    const double viscous_speed = info.members.find("nu")->values[member] / length(box.high - box.low);
    return speed * (speed + viscous_speed) > least_share * pressure &&
           is_steady_at_end(info, outcome, member);
}

// Small pictures on one colour scale, if at least two members have finished.
// It shows the first scalar; or else the speed of steady flows, and the vorticity of others.
void show_member_row(Page& page) {
    const RunInfo& info = page.info;
    const Outcome& outcome = page.outcome;
    const QuadraticMesh& mesh = page.frames.mesh();
    const std::vector<int> members = across_sweep(info, finished_members(info, outcome));
    if (members.size() < 2) return;
    std::map<int, Flow> flows;
    std::vector<int> missing;  // after a failure or a merge, the row is not the one that was foreseen
    for (const int member : members) {
        const auto kept = outcome.row_flows.find(member);
        if (kept == outcome.row_flows.end() || kept->second.u.empty())
            missing.push_back(member);
        else
            flows[member] = kept->second;
    }
    for_each_last_flow(info, outcome, missing, [&](int member, const Flow& flow) { flows[member] = flow; });
    if (flows.size() < members.size()) return;
    const bool steady =
        std::ranges::all_of(members, [&](int member) { return is_steady_at_end(info, outcome, member); });
    const bool of_scalar = !info.scalars.empty();
    std::vector<Tile> tiles;
    for (const int member : members) {
        const Flow& flow = flows[member];
        const FrameValues all(mesh, flow);
        const std::span<const double> shown =
            of_scalar ? all.scalar(0) : all[steady ? FrameValues::speed : FrameValues::curl];
        tiles.push_back({member_label(info, member),
                         {shown.begin(), shown.end()},
                         has_streamlines(info, outcome, member, flow) ? &flow : nullptr});
    }
    const bool lines = std::ranges::any_of(tiles, [](const Tile& tile) { return tile.flow != nullptr; });
    const std::string title =
        text(of_scalar ? info.scalars[0]
             : steady  ? "speed"
                       : "vorticity (clipped)",
             lines ? " and streamlines" : "", info.time.steady ? "" : text(" at t = ", info.time.end));
    const TileRow row =
        tile_row(mesh, tiles, title, of_scalar || steady ? Shading::whole_range : Shading::diverging);
    std::vector<Plot> plots(members.size());
    for (int k = 0; k < count(members); ++k)
        plots[k] = {text("row_member_", members[k] + 1), row.pictures[k]};
    page.add_plots(page.top, "", plots);
    page.add_plots(page.top, "", {{"row_scale", row.scale}});
}

// Speed, vorticity and pressure: of a few members, then of the mean and the standard deviation.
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

// It shows the last frame, and with scripts on plays them all. There must be three. If all would be too many,
// it takes the last ones: skipping some could turn the motion backwards.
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

void show_flows(Page& page) {
    show_member_row(page);
    const std::vector<Plot> flows = flow_plots(page.info, page.outcome, page.frames);
    const std::string player = player_html(page.info, page.frames);
    page.html[page.first] +=
        player.empty() && page.html[page.top].empty() && !flows.empty() ? flows[0].svg : player;
    page.add_plots(page.fields, "", flows);
}

}  // namespace

Output flow_pictures_output() { return {.show = show_flows}; }

}  // namespace ensflow::detail
