#pragma once

#include <string>

#include "commands/command_line.hpp"

namespace hopfline::cli {

/// The value of `--vary`. A bare name takes XPPAUT's `@ parmin` and `@ parmax`.
Range varied_range(const Model& model, const std::string& text);

/// Runs the analysis that a request names. Its report must hold the model, unless it is to `validate`.
Result analyse(const Request& request, const ProgressCallback& progress);

}  // namespace hopfline::cli
