// The whole of the ensflow program, for a main() of your own: it then knows your schemes too.
#pragma once

namespace ensflow {

int program_main(int argc, char** argv);

}  // namespace ensflow
