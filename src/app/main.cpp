#include "app/program_main.hpp"

int main(int argc, char** argv) { return ensflow::program_main(argc, argv); }
