#pragma once

namespace ensflow {

constexpr const char* version = "0.1.0";

}  // namespace ensflow
