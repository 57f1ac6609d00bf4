#pragma once

namespace hopfline::cli {

/// False in a statically linked program. Each program is built with one of the two files that define this.
bool can_load_libraries();

}  // namespace hopfline::cli
