CXXFLAGS = -std=c++20 -O3 -g1 -march=native -fopenmp -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi -Isrc -MMD -ffp-contract=fast
SRC = $(wildcard src/*/*.cpp)
objs: $(SRC:%.cpp=build/%.o)
build/src/mesh/%.o: CXXFLAGS += -ffp-contract=off
build/%.o: %.cpp
	@mkdir -p $(@D)
	@$(CXX) $(CXXFLAGS) -c $< -o $@
-include $(SRC:%.cpp=build/%.d)
