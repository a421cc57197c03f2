// Follows a scheme's calls, and stops it where their order would give a wrong answer in silence.
#pragma once

#include <cstdint>

#include "base/error.hpp"

namespace ensflow::detail {

// One side of a step's equations. It is set, then terms may be added, and then solves use it.
class EquationSide {
  public:
    explicit EquationSide(const char* name) : name_(name) {}  // "left" or "right"

    void set() {
        if (state_ == State::extended) throw out_of_order();
        state_ = State::fresh;
        has_model_terms = false;
    }
    void add() {
        if (state_ == State::unset) throw out_of_order();
        if (state_ == State::used) state_ = State::extended;
    }
    void use() {
        if (state_ == State::unset)
            throw InputError("the scheme solves with no ", name_, " side: call set_", name_,
                             "() in each step");
        state_ = State::used;
    }
    void forget() { state_ = State::unset; }
    bool is_set() const { return state_ != State::unset; }

    bool has_model_terms = false;  // the first solve adds them

  private:
    enum class State : std::uint8_t {
        unset,
        fresh,
        used,
        extended
    };  // extended: it has gained terms since use

    InputError out_of_order() const {
        return InputError("the scheme calls add_", name_, "() before set_", name_,
                          "(), which would drop those terms: call it after");
    }

    const char* name_;
    State state_ = State::unset;
};

struct CallOrder {
    EquationSide left{"left"}, right{"right"};
    bool has_solved = false;  // in this step, by one of our solves, which know the added terms
};

}  // namespace ensflow::detail
