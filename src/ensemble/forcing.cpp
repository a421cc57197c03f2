#include "ensemble/forcing.hpp"

#include "fem/assembly.hpp"

namespace ensflow {

Forcing::Forcing(const Space& space, VectorField force) : space_(space), force_(std::move(force)) {
    if (force_)
        sampler_ = force_.sampler_at(quadrature_points(space.quadratic, degree_5_rule));
    else
        common_.rows.assign(space.rows(), 0);
}

void Forcing::integrate(int member, Load& load) const {
    load.samples.resize(rule_size * space_.cells.size());
    load.rows.assign(space_.rows(), 0);
    sampler_(time_, member, load.samples);
    add_load(space_, load.samples, load.rows);
    double square = 0;
    for (int c = 0; c < count(space_.cells); ++c) {
        const Vector* f = &load.samples[static_cast<std::size_t>(rule_size) * space_.cells[c].triangle];
        double sum = 0;
        for (int q = 0; q < rule_size; ++q) sum += space_.weight(c, q) * dot(f[q], f[q]);
        square += sum;
    }
    load.size = std::sqrt(square);
}

void Forcing::set_time(double t) {
    time_ = t;
    scratch_.resize(max_threads());
    if (force_ && !force_.varies_by_member && (force_.varies_in_time || common_.rows.empty()))
        integrate(0, common_);
}

void Forcing::write(std::span<const int> members, Panel rhs, std::span<double> sizes) {
    parallel_ranges(count(rhs), writer(members, rhs, sizes));
}

Prepare Forcing::writer(std::span<const int> members, Panel rhs, std::span<double> sizes) {
    if (!common_.rows.empty()) {
        std::fill(sizes.begin(), sizes.end(), common_.size);
        Pack used{};
        std::fill_n(numbers(&used), members.size(), 1.0);
        return [rhs, used, load = common_.rows.data()](int /*part*/, int first, int last) {
            for (int i = first; i < last; ++i) rhs[i] = load[i] * used;
        };
    }
    fill_zero(rhs);
    Load& load = scratch_[this_thread()];
    for (int lane = 0; lane < count(members); ++lane) {
        integrate(members[lane], load);
        for_each_row(space_.velocity_rows(), [&](int i) { numbers(&rhs[i])[lane] = load.rows[i]; });
        sizes[lane] = load.size;
    }
    return prepare_nothing;
}

}  // namespace ensflow
