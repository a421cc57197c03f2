// Recovers a hidden flow from five noisy probes, with the filter in kalman_filter.hpp. After `make install`:
//     c++ -O2 kalman_filter.cpp $(pkg-config --cflags --libs ensflow) -o kalman_filter
#include "kalman_filter.hpp"

#include <iostream>

int main() {
    try {
        for (const kalman::Errors& errors : kalman::twin_experiment(15, 1))
            std::cout << "t = " << errors.time << ": the error is " << errors.free << " free, and "
                      << errors.filtered << " filtered\n";
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
