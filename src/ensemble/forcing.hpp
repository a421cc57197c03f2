// The load (f_j, v). What does not vary by member or in time is integrated once.
#pragma once

#include "ensemble/field.hpp"
#include "fem/space.hpp"

namespace ensflow {

class Forcing {
  public:
    Forcing(const Space& space, VectorField force);

    void set_time(double t);

    // Overwrites a panel with the loads of its members, and `sizes` with their ‖f_j‖.
    void write(std::span<const int> members, Panel rhs, std::span<double> sizes);
    Prepare writer(std::span<const int> members, Panel rhs,
                   std::span<double> sizes);  // the same, as a sweep goes

  private:
    struct Load {
        std::vector<Vector> samples;
        std::vector<double> rows;
        double size = 0;
    };
    void integrate(int member, Load& load) const;

    const Space& space_;
    VectorField force_;
    VectorField::Sampler sampler_;
    double time_ = 0;
    Load common_;                // if the force is the same for all members
    std::vector<Load> scratch_;  // otherwise: one for each thread
};

}  // namespace ensflow
