#pragma once

namespace ensflow {

constexpr const char* version = "0.2.0";

}  // namespace ensflow
